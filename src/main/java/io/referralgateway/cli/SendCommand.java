package io.referralgateway.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.hl7v2.Acknowledgement;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.hl7v2.mllp.MllpSocket;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.referral.Refusal;
import io.referralgateway.text.TextDecoder;
import java.io.IOException;
import java.net.URI;
import java.nio.charset.Charset;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.regex.Pattern;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "send", description = "Sends HL7 v2 messages over MLLP and prints the answers.")
final class SendCommand implements Callable<Integer> {
  private static final Pattern MESSAGE_START = Pattern.compile("(?<=\r)(?=MSH\\p{Punct})");

  @Mixin private Terminal terminal;

  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description = "One or more messages in each, with any line ends.")
  private List<Path> files;

  @Option(
      names = "--to",
      required = true,
      paramLabel = "mllp://HOST:PORT",
      description = "The listener.")
  private URI to;

  @Option(
      names = "--timeout",
      defaultValue = "30",
      paramLabel = "SECONDS",
      description = "How long to wait for each answer (default: ${DEFAULT-VALUE}).")
  private int timeout;

  @Override
  public Integer call() {
    if (!MllpAddress.isValid(to)) {
      throw terminal.wrongUsage("--to: the address must be mllp://HOST:PORT");
    }
    if (timeout < 1 || timeout > Duration.ofDays(1).toSeconds()) {
      throw terminal.wrongUsage("--timeout: must be from 1 to 86400");
    }
    return terminal.forEach(files, this::send);
  }

  private boolean send(Path file, byte[] bytes) {
    TextDecoder.Decoded decoded = V2Bytes.decode(bytes);
    // MLLP frames with single bytes, so a file in UTF-16 cannot go as it is.
    Charset charset = decoded.charset().name().matches("UTF-(16|32).*") ? UTF_8 : decoded.charset();
    String text =
        decoded
            .text()
            .replaceAll("[\\x0b\\x1c]", "")
            .lines()
            .filter(line -> !line.isBlank())
            .collect(joining("\r", "", "\r"));
    boolean allTaken = true;
    try (MllpSocket socket =
        MllpSocket.connect(to.getHost(), to.getPort(), Duration.ofSeconds(timeout))) {
      for (String message : MESSAGE_START.splitAsStream(text).toList()) {
        byte[] answer = socket.exchange(message.getBytes(charset));
        V2Bytes.decode(answer).text().lines().forEach(terminal::result);
        terminal.result("");
        Acknowledgement ack = Acknowledgement.of(V2Bytes.parse(answer));
        if (!ack.isPositive()) {
          terminal.remark(
              "%s: error: the answer is %s: %s"
                  .formatted(
                      file, ack.code().isEmpty() ? "no acknowledgement" : ack.code(), ack.text()));
          allTaken = false;
        }
      }
    } catch (IOException e) {
      throw new Refusal(
          Refusal.Kind.UNAVAILABLE, "no answer from %s: %s".formatted(to, e.getMessage()));
    }
    return allTaken;
  }
}
