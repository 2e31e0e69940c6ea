package io.referralgateway.hl7v2.write;

import static java.util.Objects.requireNonNull;

import io.referralgateway.hl7v2.Field;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.hl7v2.V2Message;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.mapping.Table;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Summaries;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Writes a referral for a v2 recipient, in its version. Each message has the whole request. */
public final class RefWriter {
  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;
  private final PartnerSettings.V2Link link;
  private final CodeTables tables;
  private final Values values;
  private final Remarks remarks;
  private final ResourceSet resources;
  private final ServiceRequest request;

  public RefWriter(
      Referral referral, Partner referrer, Partner recipient, CodeTables tables, Remarks remarks) {
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient;
    this.link = requireNonNull(recipient.settings().hl7v2());
    this.tables = tables;
    this.values = new Values(tables);
    this.remarks = remarks;
    this.resources = referral.request().content().open();
    this.request = resources.only(ServiceRequest.class);
  }

  /**
   * A change that the recipient gets before any request, {@code known} being false, goes as the
   * request.
   */
  public V2Message write(boolean known, String id) {
    Step step = referral.lastStep();
    boolean cancels = step.kind() == Step.Kind.CANCELLATION_ASKED;
    PatientSegments patient = new PatientSegments(values, resources);
    List<Resource> supporting = supportingResources();
    List<Segment> segments =
        new ArrayList<>(
            List.of(header(cancels ? "I14" : known ? "I13" : "I12", id, step.at()), rf1()));
    segments.addAll(
        new ProviderSegments(values, resources, recipient)
            .of(referral, ofType(supporting, PractitionerRole.class)));
    segments.add(patient.pid());
    if (cancels) {
      segments.addAll(
          Segments.notes(
              Stream.of(
                  step.state() == State.ENTERED_IN_ERROR ? "Entered in error" : "",
                  Values.text(step.reason()))));
      return new V2Message(List.copyOf(segments));
    }
    segments.addAll(patient.nextOfKin());
    segments.addAll(patient.insurance(request.getInsurance()));
    segments.addAll(diagnoses(supporting));
    segments.addAll(Segments.numbered(ofType(supporting, AllergyIntolerance.class).map(this::al1)));
    CodeableConcept service =
        request.hasCode() ? request.getCode() : DefaultService.of(recipient, remarks);
    segments.addAll(
        Segments.numbered(
            Stream.concat(Stream.of(service), request.getOrderDetail().stream())
                .map(
                    each ->
                        Segment.empty("PR1")
                            .with(3, service(each))
                            .with(5, Values.time(request.getOccurrence())))));
    List<Resource> results =
        supporting.stream()
            .filter(
                item ->
                    Summaries.withdrawal(item).isPresent()
                        || !(item instanceof Condition
                            || item instanceof AllergyIntolerance
                            || item instanceof PractitionerRole))
            .toList();
    segments.addAll(
        ResultSegments.of(
            results, Field.of("57133-1", "Referral note", "LN"), values, resources, remarks));
    segments.addAll(Segments.notes(notes()));
    return new V2Message(List.copyOf(segments));
  }

  private Segment header(String trigger, String id, Instant at) {
    // The header of a reply to a message that the recipient might have sent to the referrer.
    Segment asked =
        Segment.empty("MSH")
            .with(3, link.application())
            .with(4, Values.text(link.facility()))
            .with(6, referrersFacility())
            .with(12, link.version());
    return ReplyHeader.of(
            new V2Message(List.of(asked)),
            "REF",
            trigger,
            "REF_I12",
            id,
            at.atZone(recipient.zone()))
        .with(15, link.sendEnhanced() ? "AL" : "")
        .with(16, link.sendEnhanced() ? "AL" : "");
  }

  private String referrersFacility() {
    return referrer.facility().orElse(referrer.isConfigured() ? referrer.id() : referrer.name());
  }

  /** RF1-6 names the referrer too, since two referrers may use one number. */
  private Segment rf1() {
    return Segment.empty("RF1")
        .with(1, "P", "Pending", "HL70283")
        .with(2, values.code(Table.PRIORITY, request.getPriorityElement()))
        .with(3, category("v2-0281", Table.REFERRAL_TYPE))
        .with(5, category("v2-0284", Table.REFERRAL_CATEGORY))
        .with(6, referral.placerId().value(), referrersFacility())
        .with(7, Values.time(request.getOccurrence()))
        .with(
            8,
            request.getOccurrence() instanceof Period period
                ? Values.time(period.getEndElement())
                : "")
        .with(9, Values.time(request.getAuthoredOnElement()))
        .with(11, Values.text(referral.fillerId()));
  }

  private String category(String system, Table table) {
    return request.getCategory().stream()
        .flatMap(category -> category.getCoding().stream())
        .filter(coding -> Values.text(coding.getSystem()).endsWith(system))
        .map(coding -> values.code(table, coding.getCode()))
        .findFirst()
        .orElse("");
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
  private List<Segment> diagnoses(List<Resource> supporting) {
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
  private Field service(CodeableConcept service) {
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

  private Stream<String> notes() {
    return Stream.of(
            otherReasons()
                .filter(reason -> !reason.hasCoding() && reason.hasText())
                .map(reason -> "Reason: " + reason.getText()),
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
