package io.referralgateway.app.cli;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.Callable;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "validate",
    description = "Validates FHIR files, each resource against its own profile.")
final class ValidateCommand implements Callable<Integer> {
  @Mixin private Terminal terminal;

  @Parameters(arity = "1..*", paramLabel = "FILE", description = "FHIR R4, as JSON or XML.")
  private List<Path> files;

  @Option(
      names = "--guide",
      required = true,
      paramLabel = "GUIDE",
      description = "Such as bser-2.0.0-ballot or pa-1.0.1.")
  private String guideId;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "A configuration that names published packages.")
  private @Nullable Path config;

  @Override
  public Integer call() {
    Guide guide =
        Guides.byId(guideId)
            .orElseThrow(
                () ->
                    terminal.wrongUsage(
                        "--guide: \"%s\" is not one of %s".formatted(guideId, Guides.ids())));
    GuideValidators validators = (config == null ? Setup.none() : Setup.load(config)).validators();
    return terminal.forEach(
        files,
        (file, bytes) -> {
          String text = Texts.decode(bytes).strip();
          if (!text.startsWith("{") && !text.startsWith("<")) {
            throw new Refusal(
                Refusal.Kind.MALFORMED,
                text.isEmpty()
                    ? "the file is empty"
                    : "this is neither a JSON object nor XML, so it is not FHIR");
          }
          List<Finding> findings = validators.of(guide).validate(text);
          findings.forEach(finding -> terminal.result(file + ": " + finding.line()));
          int errors = Finding.errors(findings).size();
          terminal.result(
              "%s: %s under %s (%d errors, %d warnings)"
                  .formatted(
                      file,
                      errors == 0 ? "valid" : "not valid",
                      guide.id(),
                      errors,
                      findings.size() - errors));
          return errors == 0;
        });
  }
}
