package io.referralgateway.channel.plain;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Comparators;
import io.referralgateway.channel.Polls;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.folder.FolderWriter;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.referral.ChangeList;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.CsvExport;
import java.io.ByteArrayOutputStream;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Puts each partner's status file in its folder when that is due. After a stop or a failure, one
 * file makes up for all that were missed.
 */
@Component
final class StatusFileSchedule implements ProtocolStartup {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.StatusFile");
  private static final DateTimeFormatter NAME =
      DateTimeFormatter.ofPattern("'status-'uuuu-MM-dd-HHmmss'.csv'", Locale.ROOT);
  private static final Duration BETWEEN_LOOKS = Duration.ofMinutes(1);

  private final Setup setup;
  private final StatusFile statusFile;
  private final Database database;
  private final PollStore times;
  private final PollRecorder outcomes;
  private final DeliveryQueue queue;

  StatusFileSchedule(
      Setup setup,
      StatusFile statusFile,
      Database database,
      PollStore times,
      PollRecorder outcomes,
      DeliveryQueue queue) {
    this.setup = setup;
    this.statusFile = statusFile;
    this.database = database;
    this.times = times;
    this.outcomes = outcomes;
    this.queue = queue;
  }

  @Override
  public Optional<Polls.Poll> pollOf(Partner partner) {
    return partner.json().map(JsonLink::statusFile).map(wanted -> () -> putIfDue(partner, wanted));
  }

  @Override
  public boolean polls(String source) {
    return PollStore.ownerOfStatusFile(source)
        .flatMap(setup.directory()::byId)
        .flatMap(this::pollOf)
        .isPresent();
  }

  private Duration putIfDue(Partner partner, JsonLink.StatusFile wanted) {
    String source = PollStore.statusFileOf(partner.id());
    ZonedDateTime now =
        ZonedDateTime.now(
            requireNonNullElse(partner.organisation().timeZone(), setup.settings().zone()));
    Optional<Instant> last = times.seenUntil(source).filter(at -> !at.isAfter(now.toInstant()));
    boolean due =
        last.map(at -> wanted.times().next(at.atZone(now.getZone())))
                .filter(next -> !next.isAfter(now))
                .isPresent()
            && !queue.isPaused(partner.id());
    if (due && !put(partner, wanted, now)) {
      return BETWEEN_LOOKS;
    }
    if (due || last.isEmpty()) {
      database.run(() -> times.save(source, now.toInstant()));
    }
    return Comparators.min(
        BETWEEN_LOOKS, Duration.between(now, requireNonNull(wanted.times().next(now))));
  }

  private boolean put(Partner partner, JsonLink.StatusFile wanted, ZonedDateTime now) {
    URI folder = requireNonNull(wanted.sendTo());
    String source = PollStore.statusFileOf(partner.id());
    try {
      FolderWriter.put(
          setup.settings(),
          partner,
          folder,
          NAME.format(now),
          () -> {
            ByteArrayOutputStream file = new ByteArrayOutputStream();
            statusFile.write(
                new ChangeList.Filter(partner.id(), Set.of(Party.values()), Set.of()),
                now.toInstant().minus(wanted.closedWithin()),
                AuditTrail.partner(partner.id()),
                new CsvExport(file));
            return file.toByteArray();
          });
      outcomes.succeeded(source);
      return true;
    } catch (DeliveryFailure failure) {
      LOG.warn(
          "The status file of {} was not delivered, and will be tried again: {}",
          partner.id(),
          failure.getMessage());
      outcomes.failed(source, String.valueOf(failure.getMessage()));
    } catch (RuntimeException failure) {
      LOG.error("The status file of {} failed:{}", partner.id(), SafeStackTrace.trace(failure));
      outcomes.failed(source, "the gateway failed; its log has the cause");
    }
    return false;
  }
}
