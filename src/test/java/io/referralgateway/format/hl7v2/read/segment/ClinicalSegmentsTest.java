package io.referralgateway.format.hl7v2.read.segment;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.ChangeMerger;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.support.Resources;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.List;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

/** Allergies, problems, goals, drugs, groups and labels, as the words that a recipient reads. */
class ClinicalSegmentsTest {
  private static Translated translated(String segments) {
    return Translated.of(Ref.any().without("DG1").plus(segments.replace(" / ", "\r")));
  }

  private static List<String> words(Translated out) {
    List<Resource> all = out.all(Resource.class);
    all.forEach(
        each ->
            ElementWalker.references(each)
                .forEach(
                    link ->
                        link.setReference(
                            link.getReference().endsWith(out.patient().getIdPart())
                                ? Feedback.patient().getReference()
                                : link.getReference())));
    return all.stream()
        .filter(
            each ->
                each.fhirType()
                    .matches("AllergyIntolerance|Condition|Goal|MedicationRequest|Observation"))
        .map(each -> StatementReader.alone(each).words(Statement.Aspect.CODE).replace("\n", " / "))
        .toList();
  }

  @ParameterizedTest
  @CsvSource(
      delimiterString = " => ",
      quoteCharacter = '`',
      value = {
        "IAM|1|FA|^Peanut|SV|Wheeze~247472004^Hives^SCT|A|||AL||2019 => Allergy: Peanut; type"
            + " allergy; category food; onset 2019; reaction Wheeze (severe), Hives (severe)",
        "IAM|1||^Latex|||A|||||||||||I / IAR|^Rash|MI / NTE|||Gloves only => Allergy: Latex"
            + " (inactive); reaction Rash (mild) / Gloves only",
        "AL1|1||^Egg|SV|Hives (mild)~Collapse (severe) => Allergy: Egg; reaction Hives (mild);"
            + " reaction Collapse (severe)",
        "PRB|AD|20260301|^Gout|P-1|||||20250101|||||||2024 => Diagnosis: Gout (resolved); onset"
            + " 2024; ended 2025-01-01",
        "PRB|AD|20260301|^Gout||||||||||^Ruled out|A => Diagnosis: Gout (ruled out)",
        "PRB|AD|20260301|^Gout|||||||||||Q7 => Diagnosis: Gout (warning: the status \"Q7\" is not"
            + " understood, and may change the meaning)",
        "GOL|AD|20260301|^Walk a mile|G-1|||20260301|20260601 => Goal: Walk a mile; start"
            + " 2026-03-01; target, due 2026-06-01",
        "ORC|NW / TQ1|1||BID|||10^d&days|||PRN / RXO|^Naproxen|250|500|mg|||^With food / RXR|^By"
            + " mouth => Prescription: Naproxen; With food; for 10 days, 250 mg to 500 mg, By"
            + " mouth, 2 times a day, as needed",
        "ORC|NW / RXO|^Brand|1||tablet / RXE|^Q6H^D3|^Generic|20||mg => Prescription: Generic; for"
            + " 3 days, 20 mg, every 6 hours",
        "ORC|DC||||||^QHS / RXO||||||^Melatonin 3 mg => Prescription: Melatonin 3 mg (stopped); at"
            + " bedtime",
        "RXO|^Warfarin|half||tablet => Prescription: Warfarin (status unknown); half tablet",
        "OBX|1|NM|^Span||5|cm|||||F|||||^Example^Pat|^Tape|||^Left calf => Span (Left calf): 5 cm;"
            + " by Pat Example; method Tape",
        "OBR|1|||^Span|||||||||||||||||||||P / OBX|1|NM|^Span||5 => Span (preliminary): 5"
      })
  void aSegmentArrivesWithAllThatQualifiesIt(String segments, String words) {
    assertThat(words(translated(segments))).containsExactly(words);
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "IAM|1||^Latex|||D",
        "PRB|DE|20260301|^Latex",
        "GOL|DE|20260301|^Latex",
        "PR1|1||^Latex|||||||||||||||||D"
      })
  void whatIsDeletedIsLeftOutAndReportedButItsNoteStays(String segment) {
    Translated out = translated(segment + " / NTE|||Call first");
    assertThat(out.json()).doesNotContain("Latex").contains("Call first");
    assertThat(out.remarks()).anyMatch(remark -> remark.contains("the action code deletes one"));
  }

  @Test
  void aDrugsOrderSaysNothingOfTheReferral() {
    Order360x order = Order360x.any();
    String drug = "ORC|DC|RX-9\rTQ1|1||||||||S\rRXO|^Aspirin\r";
    Translated omg =
        Translated.of(order.omg().replace("ORC|", drug + "ORC|").getBytes(UTF_8), "centre");
    assertThat(Resources.number(omg.bundle())).isEqualTo(order.ref().number);
    assertThat(omg.request().getPriority().toCode()).isEqualTo("asap");
    assertThat(Resources.number(Translated.of(Ref.any().with("RF1-6", "").plus(drug)).bundle()))
        .startsWith("C-");
  }

  @Test
  void anOrderThatIsNotInForceIsNotAskedFor() {
    String omg = Order360x.any().omg();
    assertThat(
            Translated.of(omg.replace("ISO|||", "ISO|||HD").getBytes(UTF_8), "centre")
                .request()
                .getStatus()
                .toCode())
        .isEqualTo("on-hold");
    assertThatThrownBy(
            () -> Translated.of(omg.replace("ISO|||", "ISO|||CA").getBytes(UTF_8), "centre"))
        .hasMessageStartingWith("ORC-5");
    Translated ref = translated("ORC|CA / OBR|1|||^Swimming");
    assertThat(Fhir.words(ref.request().getCode())).isNotEqualTo("Swimming");
    assertThat(ref.notes()).contains("Not asked for, since its order is cancelled: Swimming");
  }

  @Test
  void aChangeReplacesOnlyTheStatementsThatItNames() {
    Ref ref = Ref.any().without("DG1");
    CodeTables tables = Translated.SETUP.mappings().forPartner("clinic");
    V2Message changed =
        ChangeMerger.apply(
            Er7Codec.parse(
                ref.plus(
                        "IAM|1||^Latex|||A|A-1",
                        "IAM|2||^Egg|||A|A-2",
                        "ORC|NW|RX-1",
                        "RXO|^Aspirin",
                        "ORC|NW|RX-2",
                        "RXO|^Statin")
                    .text()),
            Er7Codec.parse(
                ref.as("I13").plus("IAM|1||^Egg|||D|A-2", "ORC|DC|RX-1", "RXO|^Aspirin").text()),
            tables);
    assertThat(words(Translated.of(Er7Codec.encode(changed).getBytes(UTF_8), "centre")))
        .containsExactly(
            "Allergy: Latex", "Prescription: Statin", "Prescription: Aspirin (stopped)");
  }

  @Test
  void subIdsGroupResultsOnlyWhereTheyTellSomeApart() {
    Translated out =
        translated(
            "OBX|1|TX|^Site|1.1|Heel / OBX|2|TX|^Site|2.1|Elbow / OBX|3|NM|^Depth|2.2|3 /"
                + " OBX|4|NM|^Depth|1.2|9");
    assertThat(out.all(Observation.class).stream().filter(Observation::hasHasMember))
        .map(
            group ->
                ValueWords.PLAIN.of(
                    group.getHasMember().stream()
                        .map(link -> out.follow(link, Observation.class).getValue())
                        .toList()))
        .containsExactly("Heel, 9", "Elbow, 3");
    assertThat(
            translated("OBX|1|NM|^Sodium|1|140 / OBX|2|NM|^Chloride|1|100").all(Observation.class))
        .hasSize(2);
  }

  @Test
  void aSusceptibilityNamesItsOrganism() {
    assertThat(
            words(
                translated(
                    "OBR|1|||^Culture / OBX|1|CE|ORG^Organism|2|^E. coli / OBR|2|||^Panel"
                        + "|".repeat(22)
                        + "ORG^2 / OBX|1|ST|^Ampicillin||Resistant")))
        .anyMatch(words -> words.startsWith("Ampicillin") && words.endsWith("Part of: E. coli"));
  }

  @Test
  void eachRepetitionIsAResultOfItsOwn() {
    assertThat(
            words(
                translated(
                    "OBX|1|NM|^Pulse||70~72|/min|||||F /"
                        + " OBX|2|CWE|^Symptom||^Cough~^Fever||||||F")))
        .containsExactly("Pulse: 70 /min", "Pulse: 72 /min", "Symptom: Cough", "Symptom: Fever");
    assertThat(words(translated("OBX|1|NM|^Tracing||" + "7~".repeat(30) + "8|mV|||||F")))
        .containsExactly("Tracing: " + "7 / ".repeat(30) + "8 mV");
  }

  @ParameterizedTest
  @CsvSource({
    "ARV|1|A|PSY, PSY",
    "ARV|1|A|LOCAL^Ask first, LOCAL",
    "PD1||||||||||||Y, R",
    "ORC|NW|||||||||||||||||||||||||||V, V"
  })
  void aRestrictionLabelsTheRequestAndAllThatItSays(String segment, String label) {
    Translated out = Translated.of(Ref.any().plus(segment));
    assertThat(List.of(out.request(), out.patient(), out.one(Condition.class), out.one(Task.class)))
        .allSatisfy(
            resource ->
                assertThat(resource.getMeta().getSecurity())
                    .map(Coding::getCode)
                    .containsExactly(label));
  }

  @Test
  void contactDetailsKeepTheirDatesAndTheCurrentOneComesFirst() {
    Translated out =
        Translated.of(
            Ref.any()
                .with(
                    "PID-11",
                    "9 Bygone Road^^Akron^OH^^^^^^^^^2001^2019~4 Present Street^^Dayton^OH")
                .with("PID-13", "937-555-0100^PRN^CP^tess@mail.example"));
    assertThat(out.patient().getAddress())
        .map(ValueWords.PLAIN::of)
        .containsExactly("4 Present Street, Dayton, OH", "9 Bygone Road, Akron, OH (2001 to 2019)");
    assertThat(out.patient().getTelecom())
        .map(ValueWords.PLAIN::of)
        .containsExactly("937-555-0100 (mobile)", "tess@mail.example (home)");
  }

  @Test
  void aComponentOrARepetitionThatIsNotReadIsReported() {
    assertThat(
            Translated.of(
                    Ref.any()
                        .with("PID-13", "937-555-0100^^^^^^^^After five")
                        .with("PID-16", "M~W"))
                .remarks())
        .contains("not mapped: PID-16 after its first repetition, PID-13.9");
  }

  @Test
  void addContinuesASegmentAtTheVeryCharacter() {
    assertThat(translated("NTE|1||Below 1 / ADD|20 at  / ADD|rest / NTE|2 / ADD|||Second").notes())
        .containsExactly("Below 120 at rest", "Second");
    assertThatThrownBy(() -> translated("NTE|1||Below 1 / ADD / DSC|NEXT-1"))
        .hasMessageContaining("fragment");
  }
}
