package io.referralgateway.app.cli;

import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.translate.Explanation;
import io.referralgateway.translate.Preview;
import io.referralgateway.translate.Translation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;
import org.slf4j.LoggerFactory;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "translate",
    description = "Prints what a recipient would get, validated. Needs no broker or port.")
final class TranslateCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Parameters(
      arity = "1..*",
      paramLabel = "FILE",
      description =
          "HL7 v2 (one message or many), FHIR, a C-CDA, an XDM zip, an XDR request, a mail, plain"
              + " JSON or a spreadsheet.")
  private List<Path> files;

  @Option(
      names = "--to",
      required = true,
      paramLabel = "PARTNER_OR_GUIDE",
      description = "The recipient. With a guide or json, the parties come from the message.")
  private String to;

  @Option(
      names = "--from",
      paramLabel = "PARTNER",
      description = "The sender, where the message does not name it.")
  private @Nullable String from;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The configuration that has the partners.")
  private @Nullable Path config;

  @Option(
      names = "--out",
      paramLabel = "DIR",
      description = "Write a.hl7 as DIR/a.json, and so on.")
  private @Nullable Path out;

  @Option(
      names = "--explain",
      description = "Print each value with the field or setting that it came from.")
  private boolean explain;

  @Option(
      names = "--status",
      paramLabel = "STATE",
      description =
          "Print what a referrer in v2 or plain JSON would get when its referral reaches this"
              + " state, such as completed.")
  private @Nullable String status;

  private final Set<Path> written = new HashSet<>();

  @Override
  public Integer call() {
    // SLF4J prints a warning if a second thread logs while the first is still setting it up.
    LoggerFactory.getILoggerFactory();
    // HAPI learns its model while the configuration and the message are read.
    var unused = CompletableFuture.runAsync(() -> Fhir.json(new ServiceRequest()));
    Setup setup = config == null ? Setup.none() : Setup.load(config);
    SiteDatabase.findAdmitted(setup, to);
    Partner recipient =
        PartnerNames.recipient(to, setup)
            .orElseThrow(() -> terminal.wrongUsage("--to: " + PartnerNames.noRecipient(to, setup)));
    Preview preview =
        new Preview(
            setup,
            PartnerNames.sender(from, setup, terminal),
            recipient,
            status == null
                ? null
                : State.named(status)
                    .orElseThrow(
                        () ->
                            terminal.wrongUsage(
                                "--status: it must be one of "
                                    + Arrays.stream(State.values())
                                        .map(State::key)
                                        .collect(joining(", ")))));
    return terminal.forEach(
        files,
        (file, bytes) -> {
          List<byte[]> messages = preview.split(bytes);
          if (messages.isEmpty()) {
            terminal.remark(file + ": the batch has no messages");
          }
          boolean all = true;
          for (int i = 0; i < messages.size(); i++) {
            all &=
                translate(
                    preview, messages.get(i), file, messages.size() == 1 ? "" : "-" + (i + 1));
          }
          return all;
        });
  }

  /** {@code number} tells the messages of one file apart. */
  private boolean translate(Preview preview, byte[] message, Path file, String number) {
    String name = file + number.replace("-", ", message ");
    Translation translation;
    try {
      translation = preview.translate(message);
    } catch (Refusal refusal) {
      terminal.remark(name + ": error: " + refusal.text());
      return false;
    }
    translation.remarks().forEach(remark -> terminal.remark(name + ": " + remark));
    translation.errors().forEach(error -> terminal.remark(name + ": " + error.line()));
    if (explain) {
      Explanation.of(preview, message, translation).forEach(terminal::result);
      translation.remarks().stream()
          .filter(remark -> remark.startsWith("not mapped"))
          .forEach(terminal::result);
    }
    return translation.errors().isEmpty()
        && ((explain && out == null) || emit(file, number, translation));
  }

  private boolean emit(Path input, String number, Translation translation) {
    String text = translation.text();
    if (out == null) {
      if (translation.extension().matches("zip|eml|mime")) {
        terminal.remark(
            input + ": this is the main part; --out writes the whole ." + translation.extension());
      }
      terminal
          .out()
          .print(text.replace('\r', '\n')); // A terminal would write each segment over the last.

      return true;
    }
    Path target =
        out.resolve(
            input.getFileName().toString().replaceFirst("(?<=.)\\.[^.]*$", "")
                + number
                + "."
                + translation.extension());
    Path absolute = target.toAbsolutePath().normalize();
    if (files.stream().anyMatch(file -> file.toAbsolutePath().normalize().equals(absolute))
        || !written.add(absolute)) {
      terminal.remark(
          "%s: error: %s is an input, or the output of another; it is not overwritten"
              .formatted(input, target));
      return false;
    }
    try {
      Files.createDirectories(out);
      Files.write(target, translation.file().array());
    } catch (IOException e) {
      throw terminal.wrongUsage("--out: cannot write " + target);
    }
    terminal.result(target.toString());
    return true;
  }
}
