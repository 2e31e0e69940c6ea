package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.format.cda.write.CdaWriter;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.support.CdaSchema;
import io.referralgateway.support.Dom;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Ccda;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import io.referralgateway.translate.RandomStatements.Said;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;
import org.w3c.dom.Node;

/**
 * Seeded referrals go to FHIR and back. Each statement has to keep whom it is about, whether it
 * holds, and its value.
 */
@Tag("exhaustive")
class RoundTripTest {
  private static final List<String> GUIDES =
      List.of("bser-1.0.0", "bser-2.0.0-connectathon", "bser-2.0.0-ballot", "pa-1.0.0", "pa-1.0.1");
  private static final Pattern QUALIFIED =
      Pattern.compile(
          "ruled out|provisional|unconfirmed|resolved|inactive|stopped|on hold|cancelled|entered in"
              + " error|preliminary|warning|not of the patient|do not give|not taken|not"
              + " done|negated|proposed");

  static IntStream seeds() {
    return IntStream.range(0, 40);
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void v2ToFhirToV2(int seed) {
    RandomStatements random = new RandomStatements(seed);
    List<Said> said = IntStream.range(0, 10).mapToObj(n -> random.inV2("Thing" + n + "x")).toList();
    Outputs back =
        throughFhir(
            Ref.any()
                .without("DG1")
                .plus(said.stream().map(Said::source).toArray(String[]::new))
                .text(),
            seed);
    // A result is read together with its notes.
    List<String> segments =
        Splitter.onPattern("\r(?!NTE\\|\\|)").splitToList(back.in("ref").text());
    for (Said each : said) {
      List<String> naming =
          segments.stream()
              .filter(segment -> segment.contains(each.name()))
              .map(RoundTripTest::withCodesInWords)
              .toList();
      judge(each, naming);
      if (each.standing().matches("ruled out|resolved|inactive|entered in error|warning")) {
        assertThat(naming)
            .as(each.source())
            .noneMatch(segment -> segment.matches("(?s)(DG1|AL1).*"));
      }
    }
  }

  @ParameterizedTest
  @MethodSource("seeds")
  void ccdaToFhirToCcda(int seed) {
    RandomStatements random = new RandomStatements(seed);
    List<Said> said =
        IntStream.range(0, 10).mapToObj(n -> random.inCcda("Thing" + n + "x")).toList();
    // A recipient would get the referrer's own document, so the writer is asked directly.
    byte[] written =
        ccda(throughFhir(Ccda.note(said.stream().map(Said::source).toArray(String[]::new)), seed));
    assertThat(CdaSchema.faults(written)).isEmpty();
    Node document = Dom.parse(written);
    List<Statement> readAgain =
        ClinicalContent.of(new Outputs(new String(written, UTF_8)).referral()).statements();
    for (Said each : said) {
      judge(each, Dom.texts(document, "//paragraph[contains(., '" + each.name() + "')]"));
      for (Node entry :
          Dom.all(document, "//entry[.//@displayName[contains(., '" + each.name() + "')]]")) {
        assertThat(each.standing()).as(each.source()).isNotEqualTo("mother");
        assertThat(!Dom.all(entry, ".//*[@negationInd='true']").isEmpty())
            .as(each.source())
            .isEqualTo(each.standing().matches("ruled out|do not give|not taken|not done"));
      }
      judge(
          each,
          readAgain.stream()
              .map(Statement::words)
              .flatMap(
                  words ->
                      words.startsWith("Other Information") || words.startsWith("Assessment")
                          ? words.lines()
                          : Stream.of(words))
              .filter(words -> words.contains(each.name()))
              .toList());
    }
  }

  private static Outputs throughFhir(String input, int seed) {
    return new Outputs(
        Translated.of(input.getBytes(UTF_8), GUIDES.get(seed % GUIDES.size())).json());
  }

  private static byte[] ccda(Outputs outputs) {
    return new CdaWriter(
            outputs.referral(),
            Outputs.CLINIC,
            Outputs.partner("cda"),
            Outputs.SETUP.mappings().forPartner("cda"))
        .request(new Remarks())
        .bytes();
  }

  private static void judge(Said said, List<String> naming) {
    assertThat(naming).as(said.source()).anyMatch(Pattern.compile(said.value()).asPredicate());
    assertThat(naming)
        .as(said.source())
        .allMatch(
            text ->
                said.standing().isEmpty()
                    ? !QUALIFIED.matcher(text).find()
                    : text.contains(said.standing()));
  }

  /** Adds the words for what DG1-6 and OBX-11 say. */
  private static String withCodesInWords(String segment) {
    return segment
        + (segment.matches("(?s)DG1(\\|[^|]*){5}\\|[WA](\\|.*)?") ? " provisional" : "")
        + (segment.matches("(?s)OBX(\\|[^|]*){10}\\|P\\b.*") ? " preliminary" : "");
  }

  /** The documents themselves show that the restated order of elements is not too strict. */
  @ParameterizedTest
  @ValueSource(
      strings = {
        "hl7-example-referral-note",
        "onc-ambulatory-referral-note-1",
        "vendor-cerner-ccda11-referral-summary",
        "vendor-successehs-referral-note"
      })
  void aPublicDocumentWrittenAnewKeepsToTheSchemaAndToItsStatements(String name) {
    byte[] original = Shared.bytes("samples/ccda/" + name + ".xml");
    Outputs read = new Outputs(new String(original, UTF_8));
    byte[] written = ccda(read);
    assertThat(CdaSchema.faults(original)).noneMatch(fault -> fault.contains(" has "));
    assertThat(CdaSchema.faults(written)).isEmpty();
    assertThat(coded(new Outputs(new String(written, UTF_8))))
        .isNotEmpty()
        .containsExactlyInAnyOrderElementsOf(coded(read));
  }

  private static List<String> coded(Outputs outputs) {
    return ClinicalContent.of(outputs.referral()).statements().stream()
        .filter(
            each ->
                Set.of(
                        Statement.Kind.PROBLEM,
                        Statement.Kind.ALLERGY,
                        Statement.Kind.MEDICATION,
                        Statement.Kind.IMMUNIZATION,
                        Statement.Kind.VITAL_SIGN)
                    .contains(each.kind()))
        // A drug that is only planned is written in the mood of a proposal.
        .map(
            each ->
                each.name().replace("planned", "proposed")
                    + (each.result() == null ? "" : each.result().valueWords()))
        .toList();
  }
}
