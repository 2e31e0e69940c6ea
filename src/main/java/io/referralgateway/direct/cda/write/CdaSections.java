package io.referralgateway.direct.cda.write;

import static io.referralgateway.direct.cda.write.CdaElements.CCDA;
import static io.referralgateway.direct.cda.write.CdaElements.V2;
import static io.referralgateway.direct.cda.write.CdaElements.V3;
import static io.referralgateway.direct.cda.write.CdaElements.loinc;
import static io.referralgateway.direct.cda.write.CdaElements.templates;
import static io.referralgateway.direct.cda.write.CdaElements.text;
import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Type;

/**
 * The sections that C-CDA's notes require. One that the gateway has nothing for says "no
 * information".
 */
record CdaSections(ResourceSet resources, CdaEntries entries) {

  /** Whether a resource has a coded entry in one of these sections. */
  static boolean hasEntry(Resource resource) {
    return (resource instanceof Condition
            || resource instanceof AllergyIntolerance
            || resource instanceof MedicationStatement
            || resource instanceof MedicationRequest)
        && Summaries.withdrawal(resource).isEmpty();
  }

  Xml reason(Stream<Xml> acts) {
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
        acts);
  }

  Xml problems(List<Resource> items) {
    List<Condition> all = withEntries(items, Condition.class);
    return section(
        templates(CCDA + "2.5.1", V3),
        "11450-4",
        "Problems",
        all.stream().map(condition -> Fhir.words(condition.getCode())),
        all.stream().map(entries::problem));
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
        all.stream().map(entries::allergy));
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
        all.stream().map(item -> entries.medication(item, drug(item))));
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

  private static <T extends Resource> List<T> withEntries(List<Resource> items, Class<T> type) {
    return items.stream()
        .filter(item -> type.isInstance(item) && hasEntry(item))
        .map(type::cast)
        .toList();
  }
}
