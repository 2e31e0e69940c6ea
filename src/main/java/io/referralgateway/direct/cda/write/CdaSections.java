package io.referralgateway.direct.cda.write;

import static io.referralgateway.direct.cda.write.CdaElements.CCDA;
import static io.referralgateway.direct.cda.write.CdaElements.SNOMED;
import static io.referralgateway.direct.cda.write.CdaElements.loinc;
import static io.referralgateway.direct.cda.write.CdaElements.templates;
import static io.referralgateway.direct.cda.write.CdaElements.text;
import static io.referralgateway.direct.cda.write.CdaElements.time;
import static io.referralgateway.direct.cda.write.CdaElements.unknown;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.datatype.Oids;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * The sections that C-CDA's notes require. One that the gateway has nothing for says "no
 * information".
 */
record CdaSections(ResourceSet resources, Referral referral, CdaElements elements) {
  private static final String V3 = "2015-08-01";
  private static final String V2 = "2014-06-09";

  /** Whether a resource has a coded entry in one of these sections. */
  static boolean hasEntry(Resource resource) {
    return (resource instanceof Condition
            || resource instanceof AllergyIntolerance
            || resource instanceof MedicationStatement
            || resource instanceof MedicationRequest)
        && Summaries.withdrawal(resource).isEmpty();
  }

  Xml reason(Stream<Xml> entries) {
    Stream<String> lines =
        resources.only(ServiceRequest.class).getReasonCode().stream().map(Fhir::words);
    Stream<String> linked =
        resources.only(ServiceRequest.class).getReasonReference().stream()
            .flatMap(link -> resources.find(link, Condition.class).stream())
            .map(condition -> Fhir.words(condition.getCode()));
    return section(
        templates("1.3.6.1.4.1.19376.1.5.3.1.3.1", V2),
        "42349-1",
        "Reason for Referral",
        Stream.concat(lines, linked).distinct(),
        entries);
  }

  Xml referralAct(Xml id, CodeableConcept service) {
    ServiceRequest request = resources.only(ServiceRequest.class);
    Xml when =
        request.getOccurrence() instanceof Period period
            ? Xml.of("effectiveTime")
                .add(
                    time("low", period.getStartElement().getValueAsString()),
                    time("high", period.getEndElement().getValueAsString()))
            : time("effectiveTime", Summaries.value(request.getOccurrence()));
    String priority =
        Map.of("routine", "R", "urgent", "UR", "asap", "A", "stat", "S")
            .get(requireNonNullElse(request.getPriorityElement().getValueAsString(), ""));
    return Xml.of("act", "classCode", "PCPR", "moodCode", "INT")
        .add(
            Xml.of("templateId", "root", CCDA + "4.140"),
            id,
            elements.code("code", service),
            status("active"),
            when)
        .add(
            Stream.ofNullable(priority)
                .map(
                    code ->
                        Xml.of(
                            "priorityCode", "code", code, "codeSystem", "2.16.840.1.113883.5.7")));
  }

  Xml problems(List<Resource> items) {
    List<Condition> all = withEntries(items, Condition.class);
    return section(
        templates(CCDA + "2.5.1", V3),
        "11450-4",
        "Problems",
        all.stream().map(condition -> Fhir.words(condition.getCode())),
        all.stream()
            .map(
                condition ->
                    concern(
                        "4.3",
                        condition,
                        observation(
                            "4.4",
                            V3,
                            condition,
                            Xml.of("code", "code", "55607006", "codeSystem", SNOMED)
                                .add(loinc("translation", "75326-9", "Problem")),
                            condition.getOnset() instanceof DateTimeType onset
                                ? onset.getValueAsString()
                                : null,
                            elements.code("value", condition.getCode())))));
  }

  Xml allergies(List<Resource> items) {
    List<AllergyIntolerance> all = withEntries(items, AllergyIntolerance.class);
    return section(
        templates(CCDA + "2.6.1", V3),
        "48765-2",
        "Allergies and Intolerances",
        all.stream()
            .map(
                allergy ->
                    Texts.join(
                        ": ",
                        Fhir.words(allergy.getCode()),
                        allergy.getReaction().stream()
                            .flatMap(reaction -> reaction.getManifestation().stream())
                            .map(Fhir::words)
                            .collect(joining(", ")))),
        all.stream()
            .map(
                allergy ->
                    concern(
                        "4.30",
                        allergy,
                        observation(
                                "4.7",
                                V2,
                                allergy,
                                Xml.of(
                                    "code",
                                    "code",
                                    "ASSERTION",
                                    "codeSystem",
                                    "2.16.840.1.113883.5.4"),
                                null,
                                Xml.of(
                                    "value",
                                    "code",
                                    "420134006",
                                    "codeSystem",
                                    SNOMED,
                                    "displayName",
                                    "Propensity to adverse reactions"))
                            .add(
                                Xml.of("participant", "typeCode", "CSM")
                                    .add(
                                        Xml.of("participantRole", "classCode", "MANU")
                                            .add(
                                                Xml.of("playingEntity", "classCode", "MMAT")
                                                    .add(
                                                        elements.code(
                                                            "code", allergy.getCode()))))))));
  }

  Xml medications(List<Resource> items) {
    List<Resource> all =
        items.stream()
            .filter(
                item ->
                    hasEntry(item)
                        && (item instanceof MedicationStatement
                            || item instanceof MedicationRequest))
            .toList();
    return section(
        templates(CCDA + "2.1.1", V2),
        "10160-0",
        "Medications",
        all.stream().map(item -> Texts.join(", ", Fhir.words(drug(item)), dosage(item))),
        all.stream()
            .map(
                item ->
                    Xml.of(
                            "substanceAdministration",
                            "classCode",
                            "SBADM",
                            "moodCode",
                            item instanceof MedicationRequest ? "INT" : "EVN")
                        .add(templates(CCDA + "4.16", V2))
                        .add(
                            id(item, "entry"),
                            status(
                                item.getNamedProperty("status").getValues().stream()
                                        .anyMatch(
                                            value -> "completed".equals(value.primitiveValue()))
                                    ? "completed"
                                    : "active"),
                            Xml.of("effectiveTime", "xsi:type", "IVL_TS").add(unknown("low")),
                            unknown("doseQuantity"),
                            Xml.of("consumable")
                                .add(
                                    Xml.of("manufacturedProduct", "classCode", "MANU")
                                        .add(templates(CCDA + "4.23", V2))
                                        .add(
                                            Xml.of("manufacturedMaterial")
                                                .add(elements.code("code", drug(item))))))));
  }

  private CodeableConcept drug(Resource item) {
    Type drug =
        item instanceof MedicationRequest order
            ? order.getMedication()
            : ((MedicationStatement) item).getMedication();
    return drug instanceof Reference link
        ? resources
            .find(link, Medication.class)
            .map(Medication::getCode)
            .orElseGet(() -> new CodeableConcept().setText(link.getDisplay()))
        : drug instanceof CodeableConcept concept ? concept : new CodeableConcept();
  }

  private static String dosage(Resource item) {
    return (item instanceof MedicationRequest order
            ? order.getDosageInstruction()
            : ((MedicationStatement) item).getDosage())
        .stream().filter(Dosage::hasText).map(Dosage::getText).collect(joining("; "));
  }

  static Xml payers(Stream<String> lines) {
    return section(templates(CCDA + "2.18", V3), "48768-6", "Payers", lines, Stream.empty());
  }

  static Xml presentIllness() {
    return section(
        Stream.of(Xml.of("templateId", "root", "1.3.6.1.4.1.19376.1.5.3.1.3.4")),
        "10164-2",
        "History of Present Illness",
        Stream.empty(),
        Stream.empty());
  }

  static Xml assessmentAndPlan(Stream<String> lines) {
    return section(
        templates(CCDA + "2.9", V2), "51847-2", "Assessment and Plan", lines, Stream.empty());
  }

  private static Xml section(
      Stream<Xml> templates, String code, String title, Stream<String> lines, Stream<Xml> entries) {
    List<String> known = lines.flatMap(String::lines).filter(line -> !line.isBlank()).toList();
    List<Xml> coded = entries.toList();
    return Xml.of("section", "nullFlavor", known.isEmpty() && coded.isEmpty() ? "NI" : null)
        .add(templates)
        .add(
            loinc("code", code, title),
            text("title", title),
            Xml.of("text")
                .add(
                    (known.isEmpty() ? List.of("No information") : known)
                        .stream().map(line -> text("paragraph", line))))
        .add(coded.stream().map(entry -> Xml.of("entry").add(entry)));
  }

  private Xml concern(String template, Resource item, Xml observation) {
    return Xml.of("act", "classCode", "ACT", "moodCode", "EVN")
        .add(templates(CCDA + template, V3))
        .add(
            id(item, "concern"),
            Xml.of("code", "code", "CONC", "codeSystem", "2.16.840.1.113883.5.6"),
            status("active"),
            Xml.of("effectiveTime").add(unknown("low")),
            Xml.of("entryRelationship", "typeCode", "SUBJ").add(observation));
  }

  private Xml observation(
      String template, String version, Resource item, Xml code, @Nullable String onset, Xml value) {
    return Xml.of("observation", "classCode", "OBS", "moodCode", "EVN")
        .add(templates(CCDA + template, version))
        .add(
            id(item, "entry"),
            code,
            status("completed"),
            Xml.of("effectiveTime").add(time("low", onset)),
            value.with("xsi:type", "CD"));
  }

  private Xml id(Resource item, String part) {
    return Xml.of("id", "root", Oids.of(referral.publishedId(item.getIdPart() + "/" + part)));
  }

  private static Xml status(String code) {
    return Xml.of("statusCode", "code", code);
  }

  private static <T extends Resource> List<T> withEntries(List<Resource> items, Class<T> type) {
    return items.stream()
        .filter(item -> type.isInstance(item) && hasEntry(item))
        .map(type::cast)
        .toList();
  }
}
