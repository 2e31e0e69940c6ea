package io.referralgateway.referral.clinical;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.Snomed;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A request as one writer reads it. The writer first tells {@link #carried} what it puts in fields.
 * It then takes the {@link #notes}, which say the rest of the request and the patient in words.
 * Last, it reports whatever is still left.
 */
public final class ClinicalContent {
  private final ResourceSet resources;
  private final ServiceRequest request;
  private final Patient patient;
  private final Instant now;
  private final StatementReader reader;
  private final CarriedElements carried;
  private final List<Statement> statements;
  private final ContactDetails details;
  private final boolean prohibitsContact;
  private final List<String> notices;

  /** {@code now} decides what has ended. */
  public ClinicalContent(Content content, Instant now) {
    this.resources = content.open();
    this.request = resources.only(ServiceRequest.class);
    this.patient = resources.only(Patient.class);
    this.now = now;
    // Among the order's details it would read as one more service.
    this.prohibitsContact = request.getOrderDetail().removeIf(RequestExtensions::prohibitsContact);
    this.notices =
        request.getNote().stream().filter(NoteTopic.NOTICE::isOf).map(Annotation::getText).toList();
    request.getNote().removeIf(NoteTopic.NOTICE::isOf);
    this.reader = new StatementReader(resources, now);
    this.carried = reader.carried();
    this.details = new ContactDetails(now);
    resources
        .all()
        .forEach(
            each ->
                details.keepCurrent(
                    each, ResourceSet.keyOf(each).equals(ResourceSet.keyOf(patient))));
    Set<String> listed =
        Stream.concat(request.getReasonReference().stream(), request.getSupportingInfo().stream())
            .map(Reference::getReference)
            .collect(Collectors.toSet());
    this.statements =
        resources.all().stream()
            .filter(
                each ->
                    !(each instanceof ServiceRequest
                        || each instanceof Task
                        || ResourceSet.keyOf(each).equals(request.getSubject().getReference())))
            .filter(
                each ->
                    !StatementReader.isNamedOnly(each) || listed.contains(ResourceSet.keyOf(each)))
            .map(reader::read)
            .toList();
    statements().forEach(this::countAsSaid);
    carried.carry(
        request,
        "subject",
        "requester",
        "performer",
        "reasonCode",
        "reasonReference",
        "insurance",
        "supportingInfo",
        "note",
        "patientInstruction",
        "orderDetail");
    carried.carry(request.getIdentifierFirstRep());
    carried.carry(Content.taskOf(resources), "reasonCode"); // It is among the request's too.
    // The recipient's organisation counts as carried, since the configuration's replaces it.
    resources.find(addressee().getOrganization(), Organization.class).ifPresent(carried::carry);
    carried.carryAll(
        request.getCategory().stream()
            .filter(each -> Fhir.same(each, new CodeableConcept(Snomed.patientReferral())))
            .toList());
  }

  public static ClinicalContent of(Referral referral) {
    return new ClinicalContent(referral.request().content(), referral.lastStep().at());
  }

  public ResourceSet resources() {
    return resources;
  }

  public ServiceRequest request() {
    return request;
  }

  public Patient patient() {
    return patient;
  }

  public CarriedElements carried() {
    return carried;
  }

  public ValueWords words() {
    return reader.words();
  }

  public boolean hasEnded(Element detail) {
    return CurrentValues.isFormer(detail, now);
  }

  /** All but the coverages and the providers. A writer has to carry each of these whole. */
  public List<Statement> statements() {
    return statements.stream()
        .filter(
            each ->
                each.kind() != Statement.Kind.COVERAGE && each.kind() != Statement.Kind.PROVIDER)
        .toList();
  }

  /** Those that the request lists beside its two parties. */
  public List<Statement> providers() {
    return statements.stream().filter(each -> each.kind() == Statement.Kind.PROVIDER).toList();
  }

  /** A coverage or a provider in words, for a writer that has no fields for it. */
  public String inWords(Statement statement) {
    countAsSaid(statement);
    return statement.words();
  }

  /** Those in force first, in the order in which they pay. */
  public List<Statement> coverages() {
    return statements.stream()
        .filter(each -> each.kind() == Statement.Kind.COVERAGE)
        .sorted(Comparator.comparing(Statement::source, CurrentValues.coverageOrder(now)))
        .toList();
  }

  public List<Coding> labels() {
    return SecurityLabels.on(resources.all());
  }

  /** The statements that the request gives as its reasons. */
  public List<Statement> linkedReasons() {
    Map<String, Statement> byKey = Maps.uniqueIndex(statements, Statement::key);
    return request.getReasonReference().stream()
        .flatMap(link -> Stream.ofNullable(byKey.get(link.getReference())))
        .toList();
  }

  /**
   * The coded reasons that repeat none of the linked statements. For those that do, only the
   * statement says whether it holds.
   */
  public List<CodeableConcept> otherReasons() {
    Set<String> said =
        linkedReasons().stream()
            .flatMap(each -> Stream.of(each.name(), Fhir.words(each.topic())))
            .collect(Collectors.toSet());
    return Stream.concat(
            request.getReasonCode().stream(),
            request.getReasonReference().stream()
                .filter(link -> !link.hasReference())
                .map(link -> new CodeableConcept().setText(words().of(link))))
        .filter(reason -> !Fhir.words(reason).isEmpty())
        .filter(reason -> !said.contains(Fhir.words(reason)))
        .toList();
  }

  /** Every reason in words. */
  public List<String> reasons() {
    return Stream.concat(
            linkedReasons().stream().map(Statement::name), otherReasons().stream().map(Fhir::words))
        .filter(words -> !words.isEmpty())
        .distinct()
        .toList();
  }

  /** It is among the cautions. */
  public boolean prohibitsContact() {
    return prohibitsContact;
  }

  /** What goes even with a cancellation. It is among the cautions. */
  public List<String> notices() {
    return notices;
  }

  /** What a reader must know before acting. */
  public List<String> cautions() {
    return Streams.concat(
            notices.stream(),
            Stream.of("Do not contact the patient. Ask the referrer how to go on.")
                .filter(unused -> prohibitsContact),
            new RequestNotes(this, details, now).cautions().stream())
        .toList();
  }

  /** It is to be asked last, since it says whatever has not been carried in a field. */
  public List<String> notes() {
    return new RequestNotes(this, details, now).notes();
  }

  List<Statement> allStatements() {
    return statements;
  }

  PractitionerRole addressee() {
    return resources
        .find(request.getPerformerFirstRep(), PractitionerRole.class)
        .orElseGet(PractitionerRole::new);
  }

  /** The paths of what has been neither carried nor said. */
  public Set<String> leftOut() {
    for (Resource resource : resources.all()) {
      carried.carry(resource, Qualifiers.ELEMENTS.toArray(String[]::new));
      if (resource instanceof Medication) {
        countAsSaid(reader.read(resource));
      } else if (StatementReader.isNamedOnly(resource)) {
        carried.carry(resource, "patient", "practitioner", "organization");
        carried.carryAll(
            ElementWalker.values(resource, "managingOrganization").stream()
                .filter(link -> ((Reference) link).hasReference())
                .toList());
      }
    }
    Set<String> paths = carried.leftOut(resources.all());
    paths.addAll(details.formerOfOthers());
    return paths;
  }

  /** {@code output} names what has been written, such as "the C-CDA". */
  public void report(String output, Remarks remarks) {
    CarriedElements.report("not carried in " + output, leftOut(), remarks);
    report(statements, remarks);
  }

  /** Reports what a writer cannot pass on as it is, in any format. */
  public static void report(List<Statement> statements, Remarks remarks) {
    for (Statement each : statements) {
      if (each.is(Effect.NOT_UNDERSTOOD)) {
        remarks.add(
            each.source().fhirType(),
            "one has a qualifier that is not understood, so it goes as text, with a warning");
      }
      if (each.filesInForce().size() < each.files().size()) {
        remarks.add(
            each.source().fhirType(),
            "one is withdrawn, in doubt or about somebody else, so it is only named, and its file"
                + " is left out");
      }
    }
  }

  /** For a report, all of whose elements a writer has from its statements. */
  public static void reportOnFeedback(List<Statement> statements, Remarks remarks) {
    CarriedElements carried = new CarriedElements();
    statements.forEach(each -> countAsSaid(each, carried));
    CarriedElements.report(
        "not carried",
        carried.leftOut(statements.stream().map(Statement::source).toList()),
        remarks);
    report(statements, remarks);
  }

  private void countAsSaid(Statement statement) {
    countAsSaid(statement, carried);
  }

  private static void countAsSaid(Statement statement, CarriedElements carried) {
    Set<String> unsaid = StatementReader.bookkeepingElements(statement.source());
    ElementWalker.populated(statement.source()).stream()
        .filter(element -> !unsaid.contains(element.name()))
        .forEach(
            element ->
                carried.carryAll(
                    element.values().stream().filter(value -> !isMute(value)).toList()));
  }

  /**
   * A link to something that did not come along, and that has no name, cannot be put into words.
   */
  private static boolean isMute(Base value) {
    return value instanceof Reference link
        && !link.hasReference()
        && ValueWords.PLAIN.of(link).isEmpty();
  }
}
