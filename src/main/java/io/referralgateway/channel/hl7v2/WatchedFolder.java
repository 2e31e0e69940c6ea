package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.channel.PollOrder;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import java.io.File;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/**
 * Reads a finished file from the watched folder, and moves it away once its messages are on disk.
 */
@Component
public final class WatchedFolder {
  /** The endings that programs give a file while they write it. */
  static final String UNFINISHED = "tmp,part,partial,filepart,crdownload";

  /**
   * File systems allow 255 bytes, and a shelved file's name gets a time or a number, and .why.txt.
   */
  private static final int LONGEST_NAME = 220;

  private final int limit;
  private final PollOrder order = new PollOrder();

  WatchedFolder(Setup setup) {
    this.limit = setup.settings().maxMessageBytes();
  }

  public V2Input read(File file, Exchange exchange) throws IOException {
    order.requireEarlierStored(exchange);
    exchange.setVariable("file", file.toPath());
    try (InputStream in = Files.newInputStream(file.toPath())) {
      return V2Input.of(BoundedInput.read(in, limit), null).inFile(file.getName());
    }
  }

  /** If the gateway could not store it, or stops before this, the file stays and is read again. */
  public void finish(@Variable("file") Path file, @Body V2BatchResult outcome) throws IOException {
    List<String> causes = causes(outcome);
    Path folder =
        Files.createDirectories(file.resolveSibling(causes.isEmpty() ? "done" : "failed"));
    String name = shortened(file.getFileName().toString());
    Path target = folder.resolve(name);
    for (int copy = 2; Files.exists(target); copy++) {
      target = folder.resolve(name + "." + copy);
    }
    if (!causes.isEmpty()) {
      Files.write(target.resolveSibling(target.getFileName() + ".why.txt"), causes);
    }
    Files.move(file, target);
  }

  /** A name that is too long loses its beginning, and so keeps its ending. */
  static String shortened(String name) {
    String rest = name;
    while (rest.getBytes(UTF_8).length > LONGEST_NAME) {
      rest = rest.substring(rest.offsetByCodePoints(0, 1));
    }
    return rest;
  }

  /** Why messages of a file were refused. A document that waits for a person is not refused. */
  static List<String> causes(V2BatchResult outcome) {
    return outcome.refusals().stream()
        .filter(refusal -> refusal.kind() != Refusal.Kind.UNSTRUCTURED)
        .map(Refusal::text)
        .toList();
  }
}
