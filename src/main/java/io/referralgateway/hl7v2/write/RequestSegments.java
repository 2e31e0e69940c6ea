package io.referralgateway.hl7v2.write;

import io.referralgateway.hl7v2.Field;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.Summaries;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** What a request says, as the segments that a REF and an OMG have in common. */
final class RequestSegments {
  private final ResourceSet resources;
  private final ServiceRequest request;
  private final CodeTables tables;
  private final Values values;
  private final List<Resource> supporting;

  RequestSegments(ResourceSet resources, CodeTables tables) {
    this.resources = resources;
    this.request = resources.only(ServiceRequest.class);
    this.tables = tables;
    this.values = new Values(tables);
    this.supporting = supportingResources();
  }

  /** The providers other than the two parties. */
  Stream<PractitionerRole> providers() {
    return ofType(supporting, PractitionerRole.class);
  }

  List<Segment> allergies() {
    return Segments.numbered(ofType(supporting, AllergyIntolerance.class).map(this::al1));
  }

  /** Whatever has no segment of its own. */
  List<Resource> results() {
    return supporting.stream()
        .filter(
            item ->
                Summaries.withdrawal(item).isPresent()
                    || !(item instanceof Condition
                        || item instanceof AllergyIntolerance
                        || item instanceof PractitionerRole))
        .toList();
  }

  /** What the request lists, and the results that those lead to. */
  private List<Resource> supportingResources() {
    Set<String> listed =
        Stream.concat(request.getReasonReference().stream(), request.getSupportingInfo().stream())
            .map(Reference::getReference)
            .collect(Collectors.toSet());
    return resources.all().stream()
        .filter(
            resource ->
                listed.contains(ResourceSet.keyOf(resource)) || resource instanceof Observation)
        .toList();
  }

  /** The conditions, and each coded reason that none of them states. */
  List<Segment> diagnoses() {
    Stream<Segment> conditions =
        ofType(supporting, Condition.class)
            .map(
                condition ->
                    Segment.empty("DG1")
                        .with(3, values.concept(condition.getCode()))
                        .with(5, Values.time(condition.getOnset()))
                        .with(
                            6,
                            values
                                .coded(Table.DIAGNOSIS_TYPE, condition.getVerificationStatus())
                                .get(1)));
    return Segments.numbered(
        Stream.concat(
            conditions,
            otherReasons()
                .filter(CodeableConcept::hasCoding)
                .map(reason -> Segment.empty("DG1").with(3, values.concept(reason)))));
  }

  private Stream<CodeableConcept> otherReasons() {
    return request.getReasonCode().stream()
        .filter(
            reason ->
                resources.all(Condition.class).stream()
                    .noneMatch(condition -> condition.getCode().equalsDeep(reason)));
  }

  private Segment al1(AllergyIntolerance allergy) {
    AllergyIntolerance.AllergyIntoleranceReactionComponent reaction = allergy.getReactionFirstRep();
    return Segment.empty("AL1")
        .with(
            2,
            allergy.hasCategory()
                ? values.code(Table.ALLERGY_CATEGORY, allergy.getCategory().get(0))
                : "")
        .with(3, values.concept(allergy.getCode()))
        .with(4, values.code(Table.ALLERGY_SEVERITY, reaction.getSeverityElement()))
        .with(
            5,
            Values.each(
                reaction.getManifestation(), manifestation -> Field.of(Fhir.words(manifestation))));
  }

  /** The recipient's own code, where its service table has one for this service. */
  Field service(CodeableConcept service) {
    return service.getCoding().stream()
        .flatMap(
            coding ->
                tables
                    .entryFor(Table.SERVICE, coding.getSystem() + "|" + coding.getCode())
                    .stream())
        .findFirst()
        .map(entry -> Field.of(entry.code(), Fhir.words(service), "L"))
        .orElseGet(() -> values.concept(service));
  }

  /** The reasons that have no code, for a message that has no field for those. */
  Stream<String> uncodedReasons() {
    return otherReasons()
        .filter(reason -> !reason.hasCoding() && reason.hasText())
        .map(reason -> "Reason: " + reason.getText());
  }

  Stream<String> notes() {
    return Stream.of(
            Stream.ofNullable(request.getPatientInstruction())
                .map(text -> "Patient instructions: " + text),
            request.getSupportingInfo().stream()
                .filter(info -> !info.hasReference())
                .map(info -> "See also: " + Values.text(info.getDisplay())),
            request.getNote().stream().map(note -> Values.text(note.getText())))
        .flatMap(Function.identity());
  }

  /**
   * DG1 and AL1 cannot say "refuted" or "resolved", so such a one goes as text with the results.
   */
  private static <T extends Resource> Stream<T> ofType(List<Resource> all, Class<T> type) {
    return all.stream()
        .filter(each -> type.isInstance(each) && Summaries.withdrawal(each).isEmpty())
        .map(type::cast);
  }
}
