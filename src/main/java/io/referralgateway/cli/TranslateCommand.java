package io.referralgateway.cli;

import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.partner.Partner;
import io.referralgateway.preview.Preview;
import io.referralgateway.preview.Translation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "translate",
    description =
        "Prints what a recipient would get, validated. Needs no broker, database or port.")
final class TranslateCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Parameters(arity = "1..*", paramLabel = "FILE", description = "One message in each.")
  private List<Path> files;

  @Option(
      names = "--to",
      required = true,
      paramLabel = "PARTNER_OR_GUIDE",
      description = "The recipient. With a guide, the parties come from the message.")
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

  private final Set<Path> written = new HashSet<>();

  @Override
  public Integer call() {
    Setup setup = config == null ? Setup.none() : Setup.load(config);
    Partner recipient =
        setup
            .directory()
            .byId(to)
            .or(
                () ->
                    Guides.byId(to)
                        .map(
                            guide ->
                                Partner.unconfiguredRecipient(guide.id(), guide.usualExchange())))
            .orElseThrow(
                () ->
                    terminal.wrongUsage(
                        "--to: \"%s\" is neither a guide (%s) nor a partner%s"
                            .formatted(to, Guides.ids(), partners(setup))));
    Partner sender =
        from == null
            ? null
            : setup
                .directory()
                .byId(from)
                .orElseThrow(
                    () ->
                        terminal.wrongUsage(
                            "--from: \"%s\" is not a partner%s".formatted(from, partners(setup))));
    return terminal.forEach(
        files,
        (file, bytes) -> {
          Translation translation = Preview.translate(bytes, sender, recipient, setup);
          translation.remarks().forEach(remark -> terminal.remark(file + ": " + remark));
          translation.errors().forEach(error -> terminal.remark(file + ": " + error.line()));
          return translation.errors().isEmpty() && emit(file, translation);
        });
  }

  private String partners(Setup setup) {
    return config == null
        ? "; partners need --config"
        : " (" + setup.directory().all().stream().map(Partner::id).collect(joining(", ")) + ")";
  }

  private boolean emit(Path input, Translation translation) {
    String text = translation.text();
    if (out == null) {
      terminal
          .out()
          .print(text.replace('\r', '\n')); // A terminal would write each segment over the last.

      return true;
    }
    Path target =
        out.resolve(
            input.getFileName().toString().replaceFirst("(?<=.)\\.[^.]*$", "")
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
      Files.writeString(target, text);
    } catch (IOException e) {
      throw terminal.wrongUsage("--out: cannot write " + target);
    }
    terminal.result(target.toString());
    return true;
  }
}
