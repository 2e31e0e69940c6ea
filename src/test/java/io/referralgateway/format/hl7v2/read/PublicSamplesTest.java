package io.referralgateway.format.hl7v2.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.Arguments;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * The public REF messages, judged by the published guides. The expected values are model-labelled.
 */
@Tag("exhaustive")
class PublicSamplesTest {
  private static final List<String> GUIDES =
      List.of("bser-2.0.0-ballot", "pa-1.0.1", "bser-1.0.0", "bser-2.0.0-connectathon");

  private static final Map<String, String> REFUSED =
      Map.of(
          "nz-header-only-ref-i12-v24.hl7", "names no patient",
          "romania-demo-ref-i12-v25-two-pid.hl7", "2 PID segments",
          "ireland-healthlink-discharge-summary-ref-i12-v24.xml", "discharge summary");

  /** File, referral id, family name, birth date, gender, service code, first reason. */
  static Stream<Arguments> referrals() {
    return Stream.of(
        Arguments.of(
            "australia-adrm-ref-i12-v24.hl7",
            "SYN-RF-0006",
            "Synthetic",
            "1985-06-06",
            "female",
            "3457005",
            "Diabetes mellitus type 2"),
        Arguments.of(
            "australia-adrm-simplified-ref-i12-v24.hl7",
            "SYN-RF-0006",
            "Synthetic",
            "1985-06-06",
            "female",
            "3457005",
            ""),
        Arguments.of(
            "balneario-conformance-ref-i12-v251.hl7",
            "REF001",
            "Smith",
            "1980-03-15",
            "male",
            "3457005",
            "Essential Hypertension"),
        Arguments.of(
            "hapi-test-oscar-style-ref-i12-v25-crlf.hl7",
            "15",
            "aaa",
            "1900-01-01",
            "male",
            "3457005",
            "engine oil"),
        Arguments.of(
            "hl7-standard-ref-i11-deferred-v29.hl7",
            "REF4502",
            "EVERYMAN",
            "1960-03-09",
            "male",
            "45378",
            "RECTAL POLYP"),
        Arguments.of(
            "hl7-standard-ref-i11-immediate-v29.hl7",
            "REF4502",
            "EVERYMAN",
            "1960-03-09",
            "male",
            "45378",
            "RECTAL POLYP"),
        Arguments.of(
            "microsoft-ref-i12-01-v28.hl7",
            "226839",
            "EVERYMAN",
            "1961-06-15",
            "male",
            "76164006",
            "Ulcer of Intestine"),
        Arguments.of(
            "microsoft-ref-i14-01-v28.hl7",
            "226839",
            "EVERYMAN",
            "1961-06-15",
            "male",
            "76164006",
            "Ulcer of Intestine"),
        Arguments.of(
            "oscar-emr-canada-ref-i12-v26.hl7",
            "41",
            "LNAME",
            "1950-02-03",
            "male",
            "3457005",
            "this is the text"),
        Arguments.of(
            "teaching-sample-ref-i12-v25-no-prd.hl7",
            "REF00001",
            "CITIZEN",
            "1990-05-14",
            "male",
            "CARD",
            ""),
        Arguments.of(
            "uk-pcc-guide-ref-i12-v251.hl7",
            "REF-2026-000123",
            "TAMESIDE",
            "1960-07-27",
            "male",
            "3457005",
            "Dyspnea"),
        Arguments.of(
            "us-parser-test-ref-i12-v25-npi.hl7",
            "20240515",
            "JONES",
            "1968-01-01",
            "female",
            "3457005",
            "CHEST PAIN"));
  }

  private static Translated translate(String file, String to) {
    return Translated.of(Shared.bytes("samples/v2/" + file), to);
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("referrals")
  void translatesForEachGuide(
      String file,
      String number,
      String family,
      String born,
      String gender,
      String service,
      String reason) {
    for (String guide : GUIDES) {
      Translated out = translate(file, guide);
      assertThat(PublishedGuideValidator.of(guide).errors(out.bundle())).isEmpty();
      assertThat(Resources.number(out.bundle())).isEqualTo(number);
      assertThat(out.patient().getNameFirstRep().getFamily()).isEqualTo(family);
      assertThat(out.patient().getBirthDateElement().getValueAsString()).isEqualTo(born);
      assertThat(out.patient().getGender().toCode()).isEqualTo(gender);
      assertThat(out.request().getCode().getCodingFirstRep().getCode()).isEqualTo(service);
      assertThat(Fhir.words(out.request().getReasonCodeFirstRep()))
          .startsWith(reason)
          .matches(words -> words.isEmpty() == reason.isEmpty());
    }
  }

  @ParameterizedTest(name = "{0}")
  @MethodSource("referrals")
  void translatesForConfiguredRecipients(String file) {
    for (String partner : List.of("centre", "studio")) {
      Translated out = translate(file, partner);
      assertThat(
              PublishedGuideValidator.of(GUIDES.get(partner.equals("centre") ? 0 : 1))
                  .errors(out.bundle()))
          .isEmpty();
      assertThat(out.one(Location.class).getName()).isEqualTo("Main Hall");
    }
  }

  @ParameterizedTest
  @CsvSource({
    "hl7-standard-rri-i11-immediate-v29.hl7, ACCEPTED",
    "hl7-standard-rri-i11-deferred-v29.hl7, ACCEPTED",
    "uk-pcc-guide-rri-i12-accept-v251.hl7, ACCEPTED",
    "australia-adrm-rri-i12-v24.hl7, REQUESTED"
  })
  void anRriGivesTheTaskThatAReferrerWouldGet(String name, Task.TaskStatus status) {
    assertThat(translate(name, GUIDES.get(0)).one(Task.class).getStatus()).isEqualTo(status);
  }

  @Test
  void everyOtherSampleIsRefusedWithItsCause() throws IOException {
    Set<Object> translated = referrals().map(row -> row.get()[0]).collect(Collectors.toSet());
    try (Stream<Path> files = Files.list(Shared.path("samples/v2"))) {
      List<String> others =
          files
              .map(file -> file.getFileName().toString())
              .filter(name -> !translated.contains(name) && !name.contains("-rri-"))
              .toList();
      assertThat(others).containsAll(REFUSED.keySet());
      for (String name : others) {
        assertThat(REFUSED.containsKey(name) || !name.contains("-ref-"))
            .as("%s is a REF with no expected result", name)
            .isTrue();
        assertThatThrownBy(() -> translate(name, GUIDES.get(0)))
            .isInstanceOf(Refusal.class)
            .hasMessageContaining(REFUSED.getOrDefault(name, "MSH-9"));
      }
    }
  }

  @Test
  void theFullestSampleKeepsItsDetailAndLosesItsGovernmentIds() {
    Translated out = translate("microsoft-ref-i12-01-v28.hl7", GUIDES.get(0));
    assertThat(out.json()).doesNotContain("123456789\"", "220917255", "T05349638", "425-57-9745");
    assertThat(
            out.patient()
                .getContactFirstRep()
                .getRelationshipFirstRep()
                .getCodingFirstRep()
                .getCode())
        .isEqualTo("MTH");
    assertThat(out.request().getAuthoredOnElement().getValueAsString()).isEqualTo("2022-01-25");
    assertThat(out.one(Condition.class).getOnsetDateTimeType().getValueAsString())
        .isEqualTo("2022-01-01T12:30:09+00:00");
    assertThat(out.one(Observation.class).getValueStringType().getValue()).isEqualTo("Positive");
    assertThat(out.one(AllergyIntolerance.class).getReactionFirstRep().getSeverity().toCode())
        .isEqualTo("mild");
    assertThat(out.one(Coverage.class).getSubscriberId()).isEqualTo("548851236L");
    assertThat(out.one(Location.class).getName()).isEqualTo("RHH MEDICAL CENTER");
    assertThat(out.notes()).anyMatch(note -> note.contains("number HL71001111111111"));
  }

  @Test
  void theAustralianLetterArrivesAsAnAttachment() {
    Translated out = translate("australia-adrm-ref-i12-v24.hl7", GUIDES.get(1));
    Attachment letter = out.one(DocumentReference.class).getContentFirstRep().getAttachment();
    assertThat(letter.getContentType()).isEqualTo("text/html");
    assertThat(new String(letter.getData(), UTF_8)).startsWith("<p>").endsWith("</p>");
    assertThat(out.request().getAuthoredOnElement().getValueAsString())
        .isEqualTo("2024-03-07T10:15:00+10:00");
    assertThat(out.all(Observation.class).get(0).getValueQuantity().getCode())
        .isEqualTo("mmol/mol");
  }
}
