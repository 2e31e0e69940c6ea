package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.support.Dom;
import io.referralgateway.support.Shared;
import io.referralgateway.support.sample.Translated;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Resource;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;
import org.w3c.dom.Node;

/**
 * Counts the coded entries of the public documents with a reader of its own, and looks for each in
 * the translation.
 */
class CodedEntriesTest {
  /** Where a kind of entry has its code, and the elements of FHIR that may then have it. */
  enum Kind {
    PROBLEM("11450-4", "observation", "4.4", "value", "Condition.code"),
    ALLERGY(
        "48765-2",
        "observation",
        "4.7",
        "participant//playingEntity/code",
        "AllergyIntolerance.code"),
    MEDICATION(
        "10160-0",
        "substanceAdministration",
        "4.16",
        "consumable//manufacturedMaterial/code",
        "MedicationRequest.medication|MedicationStatement.medication"),
    RESULT("30954-2", "observation", "4.2", "code", "Observation.code"),
    VITAL_SIGN("8716-3", "observation", "4.27", "code", "Observation.code"),
    SMOKING_STATUS("29762-2", "observation", "4.78", "value", "Observation.value"),
    SOCIAL_HISTORY("29762-2", "observation", "4.38|4.85|4.200", "code", "Observation.code"),
    PROCEDURE("47519-4", "*", "4.12|4.13|4.14", "code", "Procedure.code"),
    IMMUNIZATION(
        "11369-6",
        "substanceAdministration",
        "4.52",
        "consumable//manufacturedMaterial/code",
        "Immunization.vaccineCode"),
    GOAL("61146-7", "observation", "4.121", "code", "Goal.description"),
    HEALTH_CONCERN("75310-3", "observation", "4.4", "value", "Condition.code");

    final String path;
    final String elements;

    Kind(String section, String element, String templates, String code, String elements) {
      String follows =
          Splitter.on('|')
              .splitToStream(templates)
              .map(end -> "templateId/@root='2.16.840.1.113883.10.20.22." + end + "'")
              .collect(joining(" or "));
      this.path =
          "//section[code/@code='%s']/entry//%s[%s][not(@negationInd='true')]/%s[@code or translation/@code]"
              .formatted(section, element, follows, code);
      this.elements = elements;
    }
  }

  private static final Map<String, Translated> TRANSLATED = new HashMap<>();

  @ParameterizedTest
  @EnumSource
  void atLeast98PerCentArriveWithTheirCode(Kind kind) {
    int count = 0;
    List<String> lost = new ArrayList<>();
    // The consultation note is a report, which goes to the referrer as the document that it is.
    for (String file :
        Arrays.stream(Shared.path("samples/ccda").toFile().list())
            .filter(name -> !name.startsWith("consult"))
            .sorted()
            .toList()) {
      byte[] bytes = Shared.bytes("samples/ccda/" + file);
      List<CodeableConcept> arrived =
          new ArrayList<>(
              concepts(
                  TRANSLATED.computeIfAbsent(file, unused -> Translated.of(bytes, "pa-1.0.1")),
                  kind));
      for (Node entry : Dom.all(Dom.parse(bytes), kind.path)) {
        List<String> codes = Dom.texts(entry, "@code | translation/@code");
        count++;
        arrived.stream()
            .filter(
                concept ->
                    concept.getCoding().stream()
                        .anyMatch(coding -> codes.contains(coding.getCode())))
            .findFirst()
            .ifPresentOrElse(arrived::remove, () -> lost.add(file + " " + codes));
      }
    }
    System.out.printf("%s: %d of %d%n", kind, count - lost.size(), count);
    assertThat(count).isPositive();
    assertThat(lost).hasSizeLessThanOrEqualTo(count * 2 / 100);
  }

  private static List<CodeableConcept> concepts(Translated out, Kind kind) {
    return out.all(Resource.class).stream()
        .flatMap(
            resource ->
                ElementWalker.populated(resource).stream()
                    .filter(
                        element ->
                            (resource.fhirType() + "." + element.name()).matches(kind.elements)))
        .flatMap(element -> element.values().stream())
        .filter(CodeableConcept.class::isInstance)
        .map(CodeableConcept.class::cast)
        .toList();
  }
}
