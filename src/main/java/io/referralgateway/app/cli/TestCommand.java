package io.referralgateway.app.cli;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Texts;
import io.referralgateway.translate.Preview;
import io.referralgateway.translate.Translation;
import io.referralgateway.translate.TranslationDiff;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.Callable;
import java.util.regex.MatchResult;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "test",
    description = "Checks a site's own pairs of input and expected output.",
    footer =
        "%nFor an input a.hl7, a.to-PARTNER.json or a.to-PARTNER.hl7 is what that recipient must"
            + " get, and a.to-PARTNER.error is part of the refusal. a-2.to-PARTNER.json is for the"
            + " second message or order in a.hl7, and a.completed.to-PARTNER.hl7 is what its"
            + " referrer must get for that state.")
final class TestCommand implements Callable<Integer> {
  private static final Pattern EXPECTED = Pattern.compile("(.+)\\.to-(.+)\\.(json|hl7|xml|error)");
  private static final Pattern CHOICE =
      Pattern.compile("(.+?)(?:-([1-9]\\d{0,3}))?(?:\\.([a-z-]+))?$");
  private static final int MOST_SHOWN = 30;

  @Mixin private Terminal terminal;

  @Parameters(paramLabel = "DIR", description = "Searched with its subfolders.")
  private Path folder;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      description = "The configuration (default: DIR/gateway.yml, if there is one).")
  private @Nullable Path config;

  @Option(
      names = "--from",
      paramLabel = "PARTNER",
      description = "The sender, where the inputs do not name it.")
  private @Nullable String from;

  @Option(
      names = "--update",
      description = "Rewrite each expected output that differs. Start a new one as an empty file.")
  private boolean update;

  @Override
  public Integer call() throws IOException {
    if (!Files.isDirectory(folder)) {
      throw terminal.wrongUsage(folder + " is no folder");
    }
    Path file = requireNonNullElse(config, folder.resolve("gateway.yml"));
    Setup setup = config != null || Files.exists(file) ? Setup.load(file) : Setup.none();
    List<Path> files;
    try (Stream<Path> all = Files.walk(folder)) {
      files = all.filter(Files::isRegularFile).sorted().toList();
    }
    List<Path> cases = files.stream().filter(TestCommand::isExpected).toList();
    if (cases.isEmpty()) {
      throw terminal.wrongUsage(folder + " has no expected output such as a.to-PARTNER.json");
    }
    int failed = 0;
    for (Path expected : cases) {
      List<String> differences = run(expected, files, setup);
      terminal.result((differences.isEmpty() ? "ok    " : "FAIL  ") + folder.relativize(expected));
      differences.stream().limit(MOST_SHOWN).forEach(line -> terminal.result("      " + line));
      if (differences.size() > MOST_SHOWN) {
        terminal.result("      and " + (differences.size() - MOST_SHOWN) + " more");
      }
      failed += differences.isEmpty() ? 0 : 1;
    }
    terminal.result("%d passed, %d failed".formatted(cases.size() - failed, failed));
    return failed == 0 ? Main.DONE : Main.FAULTY_INPUT;
  }

  private static boolean isExpected(Path file) {
    return EXPECTED.matcher(file.getFileName().toString()).matches();
  }

  private List<String> run(Path expected, List<Path> files, Setup setup) throws IOException {
    MatchResult name =
        EXPECTED.matcher(expected.getFileName().toString()).results().findFirst().orElseThrow();
    List<Path> own = inputsNamed(expected.resolveSibling(name.group(1)), files);
    Optional<MatchResult> choice =
        CHOICE.matcher(name.group(1)).results().findFirst().filter(unused -> own.isEmpty());
    Optional<State> state = choice.flatMap(found -> State.named(found.group(3)));
    List<Path> inputs =
        choice
            .filter(found -> found.group(3) == null || state.isPresent())
            .map(found -> inputsNamed(expected.resolveSibling(found.group(1)), files))
            .orElse(own);
    Optional<Partner> recipient = PartnerNames.recipient(name.group(2), setup);
    if (inputs.size() != 1 || recipient.isEmpty()) {
      return List.of(
          recipient.isEmpty()
              ? PartnerNames.noRecipient(name.group(2), setup)
              : "there must be one input named "
                  + name.group(1)
                  + ".*, and there are "
                  + inputs.size());
    }
    String wanted = Texts.decode(Files.readAllBytes(expected)).strip();
    boolean mustFail = name.group(3).equals("error");
    Translation translation;
    try {
      Preview preview =
          new Preview(
              setup,
              PartnerNames.sender(from, setup, terminal),
              recipient.get(),
              state.orElse(null));
      byte[] input = Files.readAllBytes(inputs.get(0));
      translation =
          preview.translate(
              choice
                  .map(found -> found.group(2))
                  .map(nth -> preview.nthOf(input, Integer.parseInt(nth)))
                  .orElse(input));
    } catch (Refusal refusal) {
      boolean asWanted = mustFail && !wanted.isEmpty() && refusal.text().contains(wanted);
      return asWanted || (mustFail && rewritten(expected, refusal.text() + "\n"))
          ? List.of()
          : List.of("refused: " + refusal.text());
    }
    if (mustFail || !translation.errors().isEmpty()) {
      return mustFail
          ? List.of("not refused")
          : translation.errors().stream().map(Finding::line).toList();
    }
    List<String> differences = TranslationDiff.between(wanted, translation.text());
    return differences.isEmpty() || rewritten(expected, translation.text().replace('\r', '\n'))
        ? List.of()
        : differences;
  }

  private static List<Path> inputsNamed(Path stem, List<Path> files) {
    return files.stream()
        .filter(
            file ->
                !isExpected(file)
                    && file.toString().replaceFirst("\\.[^./]*$", "").equals(stem.toString()))
        .toList();
  }

  private boolean rewritten(Path expected, String text) throws IOException {
    if (update) {
      Files.writeString(expected, text);
      terminal.remark("rewrote " + expected);
    }
    return update;
  }
}
