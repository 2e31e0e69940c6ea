package io.referralgateway.translate;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.support.Dom;
import io.referralgateway.support.Shared;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.w3c.dom.Node;

/** Each public C-CDA as a reader with nothing but XPath sees it, beside what a recipient gets. */
@Tag("exhaustive")
class OutsideReaderTest {
  private static final String NAMES =
      "//section[code/@code='10160-0']/entry/*/consumable//manufacturedMaterial/code[@code]/@displayName"
          + " | //section[code/@code='48765-2']//playingEntity/code[@code]/@displayName |"
          + " //section[code/@code='11450-4']/entry/act/entryRelationship[@typeCode='SUBJ']/observation/value[@code]/@displayName";

  /** A negated "Problem" says that there is none, and arrives in those words. */
  private static final Set<String> NO_NAMES = Set.of("problem", "drug or medicament", "disease");

  private static final Pattern PLACEHOLDER =
      Pattern.compile(
          "no (information|data|reason|referral)( \\w+){0,5}|none( \\w+)?|not on file|n a|data in"
              + " this section may be excluded or not available");

  static Stream<Path> documents() throws IOException {
    try (Stream<Path> files = Files.list(Shared.path("samples/ccda"))) {
      return files
          .filter(file -> !file.toString().contains("closing-referral"))
          .sorted()
          .toList()
          .stream();
    }
  }

  @ParameterizedTest
  @MethodSource("documents")
  void everyNameArrivesAndEverySentenceArrivesOrIsReported(Path file) throws IOException {
    Node document = Dom.parse(Files.readAllBytes(file));
    Outputs outputs = new Outputs(Texts.decode(Files.readAllBytes(file)));
    for (String format : List.of("ref", "page", "bser-2.0.0-ballot")) {
      Outputs.Output out = outputs.in(format);

      String text =
          plain(
              out.text()
                  .replace("|MO|", " moderate ")
                  .replace("|SV|", " severe ")
                  .replaceAll("\\\\\\.br\\\\|\\\\[STFREn]\\\\?", " "));
      Set<String> words = Set.copyOf(List.of(text.split(" ", -1)));

      assertThat(
              Dom.texts(document, NAMES).stream()
                  .map(OutsideReaderTest::plain)
                  .filter(name -> !NO_NAMES.contains(name) && !text.contains(name)))
          .as("names lost in %s", format)
          .isEmpty();
      for (Node section : Dom.all(document, "//section")) {
        String title = String.join("", Dom.texts(section, "title")).strip();
        boolean reported =
            out.report()
                .lines()
                .anyMatch(line -> line.startsWith(title + ": its narrative has further words"));
        List<String> lost =
            Dom.texts(
                    section,
                    "text//text()[not(ancestor::th or ancestor::thead"
                        + (reported ? " or ancestor::tr)]" : ")]"))
                .stream()
                .map(OutsideReaderTest::plain)
                .filter(sentence -> !PLACEHOLDER.matcher(sentence).matches())
                .filter(
                    sentence ->
                        Splitter.on(' ')
                            .splitToStream(sentence)
                            .anyMatch(
                                word ->
                                    word.length() > 4
                                        && !word.matches("active|loinc")
                                        && !words.contains(word)))
                .toList();
        assertThat(lost).as("%s in %s", title, format).isEmpty();
      }
    }
  }

  private static String plain(String text) {
    return text.toLowerCase(Locale.ROOT).replaceAll("[^a-z]+", " ").strip();
  }
}
