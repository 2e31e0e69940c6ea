package io.referralgateway.manual;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Manual;
import io.referralgateway.support.gateway.CommandRun;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import tools.jackson.core.json.JsonReadFeature;
import tools.jackson.databind.JsonNode;
import tools.jackson.databind.json.JsonMapper;

class ManualTest {
  private static final Path README = Path.of("README.md");

  static List<Path> pages() throws IOException {
    try (Stream<Path> docs = Files.list(Path.of("docs"))) {
      return Stream.concat(
              Stream.of(README, Path.of("CONTRIBUTING.md")),
              docs.filter(file -> file.toString().endsWith(".md")).sorted())
          .toList();
    }
  }

  @ParameterizedTest
  @MethodSource("pages")
  void eachLinkLeadsToAFileAndAHeading(Path page) {
    Pattern.compile("]\\(([^)#]*)(?:#([^)]+))?\\)")
        .matcher(Manual.text(page))
        .results()
        .forEach(
            link -> {
              Path target = link.group(1).isEmpty() ? page : page.resolveSibling(link.group(1));
              assertThat(target).exists();
              if (link.group(2) != null) {
                assertThat(anchors(target)).as(link.group()).contains(link.group(2));
              }
            });
  }

  @Test
  void theReadmeListsEveryPage() throws IOException {
    assertThat(Manual.text(README))
        .contains(pages().stream().skip(1).map(page -> "](" + page + ")").toList());
  }

  @Test
  void theReadmesRefBecomesItsTask() {
    String readme = Manual.text(README);
    assertThat(Manual.blocks(readme, "hl7"))
        .containsExactly(Manual.text(Path.of("examples/short-referral.hl7")));

    CommandRun run =
        CommandRun.of(
            "translate",
            "examples/short-referral.hl7",
            "--to",
            "centre",
            "--config",
            "examples/gateway.yml");

    JsonMapper json = JsonMapper.builder().enable(JsonReadFeature.ALLOW_JAVA_COMMENTS).build();
    JsonNode task =
        json.readTree(run.out()).findValues("resource").stream()
            .filter(resource -> resource.path("resourceType").asString().equals("Task"))
            .findFirst()
            .orElseThrow();
    assertIsPartOf(json.readTree(Manual.blocks(readme, "jsonc").get(0)), task);
  }

  private static void assertIsPartOf(JsonNode shown, JsonNode whole) {
    if (shown.isObject()) {
      shown
          .properties()
          .forEach(field -> assertIsPartOf(field.getValue(), whole.path(field.getKey())));
    } else if (shown.isArray()) {
      assertIsPartOf(shown.get(0), whole.path(0));
    } else if (shown.asString().endsWith(Manual.ANYTHING)) {
      assertThat(whole.asString()).startsWith(shown.asString().replace(Manual.ANYTHING, ""));
    } else {
      assertThat(whole.asString()).isEqualTo(shown.asString());
    }
  }

  /** As GitHub makes them from headings. */
  private static List<String> anchors(Path page) {
    return Manual.text(page)
        .lines()
        .filter(line -> line.matches("#+ .*"))
        .map(
            line ->
                line.replaceFirst("#+ ", "")
                    .toLowerCase(Locale.ROOT)
                    .replaceAll("[^\\w\\- ]", "")
                    .replace(' ', '-'))
        .toList();
  }
}
