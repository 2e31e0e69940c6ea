package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.stream.Collectors.joining;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.TlsBundles;
import io.referralgateway.format.hl7v2.AckRequest;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(name = "send", description = "Sends HL7 v2 messages over MLLP and prints the answers.")
final class SendCommand implements Callable<Integer> {
  private static final Duration UNASKED_ANSWER = Duration.ofSeconds(3);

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

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The configuration that has the SSL bundle.")
  private @Nullable Path config;

  @Option(
      names = "--ssl-bundle",
      paramLabel = "NAME",
      description = "For mllps://, the anchors and any client certificate.")
  private @Nullable String bundle;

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

  private MllpSocket connect() throws IOException {
    TlsBundles tls = (config == null ? Setup.none() : Setup.load(config)).tls();
    if (bundle != null && !(tls.names().contains(bundle) && MllpAddress.isSecure(to))) {
      throw terminal.wrongUsage(
          "--ssl-bundle: it needs an mllps:// address, and a --config that has this bundle");
    }
    MllpSocket plain = MllpSocket.connect(to.getHost(), to.getPort(), Duration.ofSeconds(timeout));
    return MllpAddress.isSecure(to) ? plain.secured(tls.contextOf(bundle), to.getHost()) : plain;
  }

  /** A listener may answer though the message asks for nothing, so that gets a short wait. */
  private Optional<byte[]> answer(MllpSocket socket, boolean due) throws IOException {
    try {
      return Optional.of(socket.read(due ? Duration.ofSeconds(timeout) : UNASKED_ANSWER));
    } catch (SocketTimeoutException silence) {
      if (due) {
        throw silence;
      }
      return Optional.empty();
    }
  }

  private boolean send(Path file, byte[] bytes) {
    // MLLP frames with single bytes, so a file in UTF-16 cannot go as it is.
    byte[] narrow = Texts.withoutByteOrderMark(bytes);
    boolean allTaken = true;
    try (MllpSocket socket = connect()) {
      for (byte[] message : V2Batch.of(narrow, Integer.MAX_VALUE).messages()) {
        socket.write(
            new String(message, ISO_8859_1)
                .replaceAll("[\\x0b\\x1c]", "")
                .lines()
                .filter(line -> !line.isBlank())
                .collect(joining("\r", "", "\r"))
                .getBytes(ISO_8859_1));
        AckRequest asked =
            V2ByteCodec.header(message).map(AckRequest::of).orElse(AckRequest.ORIGINAL);
        Optional<byte[]> arrived = answer(socket, asked.isOriginal() || asked.wantsAccept(true));
        if (arrived.isEmpty()) {
          terminal.remark(
              file + ": sent; MSH-15 asks for no answer on this connection, and none came");
          continue;
        }
        byte[] answer = arrived.get();
        V2ByteCodec.decode(answer).lines().forEach(terminal::result);
        terminal.result("");
        Acknowledgement ack = Acknowledgement.of(V2ByteCodec.parse(answer));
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
