package io.referralgateway.channel.folder;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Comparators;
import com.google.common.collect.Maps;
import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.SftpException;
import io.referralgateway.channel.Polls;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Pattern;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Reads one partner's SFTP folder. A file is read once it has stayed the same for a while, by the
 * gateway's own clock, and is moved away only when its messages are on disk.
 */
final class SftpInbox implements Polls.Poll {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.SftpInbox");
  private static final DateTimeFormatter STAMP =
      DateTimeFormatter.ofPattern("uuuuMMdd-HHmmss.SSS", Locale.ROOT).withZone(ZoneOffset.UTC);
  private static final Pattern LEFT_ALONE =
      Pattern.compile(
          "(?is)(\\.|~\\$).*|.*\\.(" + WatchedFolder.UNFINISHED.replace(',', '|') + ")");

  private final Partner partner;
  private final SftpLink link;
  private final Settings settings;
  private final PollRecorder outcomes;
  private final List<FileIntake> intakes;

  /** For how long each file, by its name, size and time, has been as it is. */
  private Map<SftpFolder.File, Stopwatch> seen = Map.of();

  SftpInbox(Partner partner, Settings settings, PollRecorder outcomes, List<FileIntake> intakes) {
    this.partner = partner;
    this.link = requireNonNull(partner.settings().sftp());
    this.settings = settings;
    this.outcomes = outcomes;
    this.intakes = intakes;
  }

  /**
   * A file that cannot be read or moved is passed. One that cannot be stored ends the poll, since
   * it would undo a later one at the next.
   */
  @Override
  public Duration run() {
    Duration untilNext = link.poll();
    try (SftpFolder folder = new SftpFolder(settings, link, partner.sftpInbox().orElseThrow())) {
      folder.signIn();
      List<SftpFolder.File> files =
          folder.list().stream()
              .filter(file -> !LEFT_ALONE.matcher(file.name()).matches())
              .sorted(
                  Comparator.comparingLong(SftpFolder.File::modified)
                      .thenComparing(SftpFolder.File::name))
              .toList();
      seen = Maps.toMap(files, file -> seen.getOrDefault(file, Stopwatch.createStarted()));
      Map<SftpFolder.File, Duration> waits =
          Maps.toMap(files, file -> link.settle().minus(requireNonNull(seen.get(file)).elapsed()));
      SftpException passed = null;
      for (Map.Entry<SftpFolder.File, Duration> wait : waits.entrySet()) {
        if (wait.getValue().compareTo(Duration.ZERO) > 0) {
          untilNext = Comparators.min(untilNext, wait.getValue());
          continue;
        }
        try {
          take(folder, wait.getKey());
        } catch (SftpException failure) {
          if (failure.getCause() != null) {
            throw failure;
          }
          passed = failure;
        }
      }
      if (passed != null) {
        throw passed;
      }
      outcomes.succeeded(partner.id());
    } catch (JSchException | SftpException | IOException | RuntimeException cause) {
      failed(cause);
    }
    return untilNext;
  }

  private void take(SftpFolder folder, SftpFolder.File file)
      throws JSchException, SftpException, IOException {
    FileIntake.Taken taken =
        FileIntake.byFirstOf(
            intakes,
            new FileIntake.Arrived(
                file.readableName(),
                folder.read(file.name(), settings.maxMessageBytes()),
                partner));
    String shelf = taken.shelf();
    // The time keeps a file from replacing an earlier one of its name.
    String shelved =
        SftpFolder.nameOf(
            shelf
                + "/"
                + STAMP.format(Instant.now())
                + "-"
                + WatchedFolder.shortened(
                    file.readableName().replaceAll("[^\\p{L}\\p{N}._ -]|\\.{2,}", "_")));
    folder.ensureSubfolder(shelf);
    for (Map.Entry<String, Bytes> each : taken.companions().entrySet()) {
      folder.write(shelved + each.getKey(), each.getValue().array());
    }
    folder.move(file.name(), shelved);
  }

  private void failed(Throwable cause) {
    String reason =
        NotStoredException.in(cause).isPresent()
            ? "the gateway could not store the message"
            : String.valueOf(
                SftpFailures.of(cause, settings.wayTo(partner.sftpInbox().orElseThrow()))
                    .getMessage());
    LOG.warn("Polling {} failed, and will be repeated: {}", partner.id(), reason);
    outcomes.failed(partner.id(), reason);
  }
}
