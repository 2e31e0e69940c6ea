package io.referralgateway.channel.folder;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.PollOrder;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.camel.Exchange;
import org.apache.camel.component.file.GenericFile;
import org.apache.camel.component.file.GenericFileFilter;
import org.springframework.stereotype.Component;

/**
 * Reads a finished file from the watched folder, and moves it away once its messages are on disk.
 */
@Component
public final class WatchedFolder implements GenericFileFilter<File> {
  /** The endings that programs give a file while they write it. */
  static final String UNFINISHED = "tmp,part,partial,filepart,crdownload";

  /**
   * File systems allow 255 bytes, and a shelved file's name gets a time or a number, and an ending.
   */
  private static final int LONGEST_NAME = 220;

  private final Setup setup;
  private final List<FileIntake> intakes;
  private final PollOrder order = new PollOrder();

  WatchedFolder(Setup setup, List<FileIntake> intakes) {
    this.setup = setup;
    this.intakes = intakes;
  }

  /**
   * A file from the future was written before the clock was set back. Excel keeps a file that
   * starts with ~$ beside an open workbook.
   */
  @Override
  public boolean accept(GenericFile<File> file) {
    return file.isDirectory()
        ? ownerOf(file.getFile().toPath()).isPresent()
        : !file.getFileNameOnly().startsWith("~$")
            && Duration.between(Instant.ofEpochMilli(file.getLastModified()), Instant.now())
                    .abs()
                    .compareTo(requireNonNull(setup.settings().folder()).settle())
                > 0;
  }

  /**
   * If the gateway could not store it, or stops before the move, the file stays and is read again.
   */
  public void take(File found, Exchange exchange) throws IOException {
    order.requireEarlierStored(exchange);
    Path file = found.toPath();
    Optional<Partner> sender = ownerOf(requireNonNull(file.getParent()));
    FileIntake.Taken taken;
    try (InputStream in = Files.newInputStream(file)) {
      taken =
          FileIntake.byFirstOf(
              intakes,
              new FileIntake.Arrived(
                  found.getName(),
                  BoundedInput.read(in, setup.settings().maxMessageBytes()),
                  sender.orElse(null)));
    }
    if (sender.isEmpty()
        && !taken.causes().isEmpty()
        && found.getName().matches("(?i).*\\.(csv|xlsx|json)")) {
      taken =
          new FileIntake.Taken(
              List.of(
                  "a spreadsheet or plain JSON goes in the subfolder that is named after its"
                      + " sender, which must be a partner with a json section"),
              null);
    }
    Path folder = Files.createDirectories(file.resolveSibling(taken.shelf()));
    String name = shortened(found.getName());
    Path target = folder.resolve(name);
    for (int copy = 2; Files.exists(target); copy++) {
      target = folder.resolve(name + "." + copy);
    }
    for (Map.Entry<String, Bytes> each : taken.companions().entrySet()) {
      Files.write(
          target.resolveSibling(target.getFileName() + each.getKey()), each.getValue().array());
    }
    Files.move(file, target);
  }

  Path root() {
    return Path.of(requireNonNull(setup.settings().folder()).path()).toAbsolutePath().normalize();
  }

  /** A name that is too long loses its beginning, and so keeps its ending. */
  static String shortened(String name) {
    String rest = name;
    while (rest.getBytes(UTF_8).length > LONGEST_NAME) {
      rest = rest.substring(rest.offsetByCodePoints(0, 1));
    }
    return rest;
  }

  /**
   * A spreadsheet does not name its sender, so a partner that speaks plain JSON has a subfolder.
   */
  private Optional<Partner> ownerOf(Path folder) {
    return Optional.of(root().relativize(folder.toAbsolutePath().normalize()).toString())
        .filter(id -> !id.equals(FileIntake.DONE) && !id.equals(FileIntake.FAILED))
        .flatMap(setup.directory()::byId)
        .filter(partner -> partner.json().isPresent());
  }
}
