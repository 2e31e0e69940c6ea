package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.CCDA;
import static io.referralgateway.format.cda.write.CdaElements.V2;
import static io.referralgateway.format.cda.write.CdaElements.V3;
import static io.referralgateway.format.cda.write.CdaElements.loinc;
import static io.referralgateway.format.cda.write.CdaElements.related;
import static io.referralgateway.format.cda.write.CdaElements.snomed;
import static io.referralgateway.format.cda.write.CdaElements.status;
import static io.referralgateway.format.cda.write.CdaElements.templates;
import static io.referralgateway.format.cda.write.CdaElements.time;
import static io.referralgateway.format.cda.write.CdaElements.unknown;

import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.Statement.Kind;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Xml;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;

/**
 * Problems, health concerns and allergies, each within the act that says whether it is still a
 * concern.
 */
record ConcernEntries(CdaEntries entries) {
  /** The kind of allergy that each of SNOMED CT's "no known allergy" codes denies. */
  private static final Map<String, String> NONE_KNOWN =
      Map.of(
          "716186003",
          "419199007",
          "160244002",
          "419199007",
          "409137002",
          "416098002",
          "429625007",
          "414285001");

  private static final Map<String, String> SEVERITIES =
      Map.of("mild", "255604002", "moderate", "6736007", "severe", "24484000");

  /** Other absences of an allergy have no code that C-CDA could negate. */
  static Optional<String> denied(Statement allergy) {
    return allergy.topic().getCoding().stream()
        .map(coding -> NONE_KNOWN.get(Fhir.text(coding.getCodeElement())))
        .filter(Objects::nonNull)
        .findFirst();
  }

  Xml problem(Statement problem) {
    Stream<Xml> doubt =
        problem.is(Effect.PROVISIONAL)
            ? Stream.of(
                Xml.of("qualifier")
                    .add(
                        snomed("name", "408729009", "Finding context"),
                        snomed("value", "415684004", "Suspected")))
            : Stream.empty();
    Xml observation =
        observation(
                "4.4",
                V3,
                problem,
                snomed("code", "55607006", "Problem")
                    .add(loinc("translation", "75326-9", "Problem")),
                entries.elements().code("value", problem.topic(), words(problem), doubt))
            .add(entries.sites(problem))
            .add(ending(problem, "4.6"));
    return problem.kind() == Kind.PROBLEM
        ? concern(templates(CCDA + "4.3", V3), concernCode(), problem, "SUBJ", observation)
        : concern(
            templates(CCDA + "4.132", V3),
            loinc("code", "75310-3", "Health Concern"),
            problem,
            "REFR",
            observation);
  }

  Xml allergy(Statement allergy) {
    boolean none = allergy.is(Effect.NEGATED);
    Xml substance =
        none
            ? Xml.of("code", "nullFlavor", "NA")
            : entries.elements().code("code", allergy.topic(), words(allergy), Stream.empty());
    Xml observation =
        observation(
                "4.7",
                V2,
                allergy,
                Xml.of("code", "code", "ASSERTION", "codeSystem", SecurityLabels.ACT_CODES_OID),
                none
                    ? snomed("value", denied(allergy).orElseThrow(), "")
                    : snomed("value", "420134006", "Propensity to adverse reactions"))
            .add(
                Xml.of("participant", "typeCode", "CSM")
                    .add(
                        Xml.of("participantRole", "classCode", "MANU")
                            .add(Xml.of("playingEntity", "classCode", "MMAT").add(substance))));
    for (int i = 0; i < allergy.reactions().size(); i++) {
      observation.add(
          related(
              "MFST", reaction(allergy.reactions().get(i), entries.id(allergy, "reaction-" + i))));
    }
    observation
        .add(criticality((AllergyIntolerance) allergy.source()))
        .add(ending(allergy, "4.28"));
    return concern(templates(CCDA + "4.30", V3), concernCode(), allergy, "SUBJ", observation);
  }

  private static String words(Statement statement) {
    return statement.is(Effect.PROVISIONAL) ? statement.name() : Fhir.words(statement.topic());
  }

  private Xml reaction(Statement.Reaction reaction, Xml id) {
    return entries
        .observation(
            "4.9",
            V2,
            id,
            Xml.of("code", "code", "ASSERTION", "codeSystem", SecurityLabels.ACT_CODES_OID))
        .add(
            status("completed"),
            entries.elements().code("value", reaction.manifestation()).with("xsi:type", "CD"))
        .add(
            Stream.ofNullable(SEVERITIES.get(reaction.severity()))
                .map(
                    code ->
                        related(
                            "SUBJ",
                            attribute(
                                "4.8",
                                V2,
                                Xml.of(
                                    "code",
                                    "code",
                                    "SEV",
                                    "codeSystem",
                                    SecurityLabels.ACT_CODES_OID),
                                snomed("value", code, reaction.severity())))));
  }

  private Stream<Xml> criticality(AllergyIntolerance allergy) {
    return Stream.ofNullable(
            Map.of("high", "CRITH", "low", "CRITL", "unable-to-assess", "CRITU")
                .get(Fhir.text(allergy.getCriticalityElement())))
        .map(
            code ->
                related(
                    "SUBJ",
                    attribute(
                        "4.145",
                        "",
                        loinc("code", "82606-5", "Criticality"),
                        Xml.of("value", "code", code, "codeSystem", "2.16.840.1.113883.5.1063"))));
  }

  private Stream<Xml> ending(Statement statement, String template) {
    if (!statement.is(Effect.ENDED)) {
      return Stream.empty();
    }
    Xml value =
        statement.has("resolved")
            ? snomed("value", "413322009", "Resolved")
            : snomed("value", "73425007", "Inactive");
    Xml observation = attribute(template, "", loinc("code", "33999-4", "Status"), value);
    return Stream.of(
        statement.kind() == Kind.ALLERGY
            ? related("SUBJ", observation)
            : Xml.of("entryRelationship", "typeCode", "REFR").add(observation));
  }

  private Xml attribute(String template, String version, Xml code, Xml value) {
    return entries
        .observation(template, version, Xml.of("id", "nullFlavor", "NA"), code)
        .add(status("completed"), value.with("xsi:type", template.equals("4.28") ? "CE" : "CD"));
  }

  private Xml observation(
      String template, String version, Statement statement, Xml code, Xml value) {
    String onset =
        Fhir.text(
            statement.when() instanceof Period period
                ? period.getStartElement()
                : statement.when());
    Xml time = Xml.of("effectiveTime").add(time("low", onset));
    String end =
        ElementWalker.all(statement.source(), DateTimeType.class, "abatement").stream()
            .map(Fhir::text)
            .findFirst()
            .orElse("");
    // An importer shows whatever has no end as active, so an end without a date is still there.
    if (statement.has("resolved")
        || statement.has("ended")
        || (statement.is(Effect.ENDED) && !end.isEmpty())) {
      time.add(time("high", end));
    }
    return CdaEntries.negatedIf(
            statement.is(Effect.REFUTED, Effect.NEGATED),
            entries.observation(template, version, entries.id(statement, "entry"), code))
        .add(
            CdaEntries.narrative(statement),
            status("completed"),
            time,
            value.with("xsi:type", "CD"));
  }

  private Xml concern(
      Stream<Xml> templates, Xml code, Statement statement, String link, Xml observation) {
    boolean ended = statement.is(Effect.ENDED);
    return Xml.of("act", "classCode", "ACT", "moodCode", "EVN")
        .add(templates)
        .add(
            entries.id(statement, "concern"),
            code,
            status(ended ? "completed" : "active"),
            Xml.of("effectiveTime")
                .add(unknown("low"))
                .add(ended ? Stream.of(unknown("high")) : Stream.empty()),
            Xml.of("entryRelationship", "typeCode", link).add(observation));
  }

  private static Xml concernCode() {
    return Xml.of("code", "code", "CONC", "codeSystem", "2.16.840.1.113883.5.6");
  }
}
