package io.referralgateway.format.fhir.read;

import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import java.time.Instant;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.MessageHeader;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Reads a referrer's Task, with its ServiceRequest and what that refers to, as a request. */
public final class RequestReader {
  private final IncomingBundle incoming;
  private final Task task;
  private final Partner sender;
  private final Remarks remarks;

  public RequestReader(IncomingBundle incoming, Partner sender, Remarks remarks) {
    this.incoming = incoming;
    this.task = incoming.task();
    this.sender = sender;
    this.remarks = remarks;
    ModifierCheck.refuse(task);
  }

  /** Whether the Task is one that can open a referral, whatever its business code says. */
  public boolean opens() {
    return asksForAction()
        && incoming
            .resolve(task.getFocus(), ServiceRequest.class)
            .filter(
                request ->
                    Fhir.text(request.getStatusElement()).matches("revoked|entered-in-error"))
            .isEmpty();
  }

  private boolean asksForAction() {
    return Fhir.text(task.getStatusElement()).matches("requested|received|ready");
  }

  /** The cancellation that the Task or its ServiceRequest asks for, if either does. */
  public Optional<ReferralEvent.CancellationAsked> cancellation(
      PlacerId placerId, Supplier<Patient> patient) {
    State state = TaskStateReader.read(task);
    // A Task that cancels does not wait for the referrer's server.
    boolean cancels =
        state == State.CANCELLED
            || state == State.CANCEL_REQUESTED
            || state == State.ENTERED_IN_ERROR;
    ServiceRequest.ServiceRequestStatus status =
        (cancels
                ? incoming.resolve(task.getFocus(), ServiceRequest.class)
                : incoming.fetch(task.getFocus(), ServiceRequest.class))
            .map(ServiceRequest::getStatus)
            .orElse(null);
    boolean inError =
        state == State.ENTERED_IN_ERROR
            || status == ServiceRequest.ServiceRequestStatus.ENTEREDINERROR;
    if (!cancels && !inError && status != ServiceRequest.ServiceRequestStatus.REVOKED) {
      return Optional.empty();
    }
    String reason = Fhir.words(task.getStatusReason());
    return Optional.of(
        new ReferralEvent.CancellationAsked(
            placerId, patient.get(), reason.isEmpty() ? null : reason, inError));
  }

  /**
   * The placer's identifier, else any identifier, else the Task's id. One ServiceRequest may have
   * several Tasks, each a referral of its own, so its identifier is qualified by the Task's id.
   */
  public Optional<PlacerId> placerId() {
    List<Identifier> ofRequest =
        incoming
            .resolve(task.getFocus(), ServiceRequest.class)
            .map(ServiceRequest::getIdentifier)
            .orElse(List.of());
    return IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.PLACER)
        .map(found -> new PlacerId(found.getValue(), Fhir.text(found.getSystemElement())))
        .or(
            () ->
                IdentifierTypes.find(ofRequest, IdentifierTypes.PLACER)
                    .map(found -> new PlacerId(found.getValue(), incoming.ownId(task).orElse(""))))
        .or(
            () ->
                task.getIdentifier().stream()
                    .filter(found -> found.getValue() != null && !found.hasType())
                    .findFirst()
                    .map(found -> new PlacerId(found.getValue(), "")))
        .or(() -> incoming.ownId(task).map(id -> new PlacerId(id, "")));
  }

  /** The patient, from the bundle or from the referrer's server. */
  public Patient patient() {
    Reference subject = task.hasFor() ? task.getFor() : serviceRequest().getSubject();
    return incoming
        .fetch(subject, Patient.class)
        .orElseThrow(
            () ->
                missing(task.hasFor() ? "Task.for" : "ServiceRequest.subject", "Patient", subject));
  }

  /**
   * Reads the whole request.
   *
   * @param echoed says whether a note on the Task is one that the gateway itself put there
   */
  public Request request(Predicate<String> echoed) {
    boolean pulled = incoming.resolve(task.getFocus(), ServiceRequest.class).isEmpty();
    ServiceRequest source = serviceRequest();
    Patient patient = requirePatientOf(source);
    ModifierCheck.refuse(source);
    ModifierCheck.refuse(patient);
    ReferrerTaskReader.nameOnly(source.getBasedOn(), incoming);
    ReferrerTaskReader.nameOnly(source.getReplaces(), incoming);
    ResourceImporter importer = new ResourceImporter(incoming, sender, pulled, remarks);
    ResourceSet resources = importer.resources();
    resources.add(Content.REQUEST_ID, new ServiceRequest()); // Keeps the first place for it.
    importer.registerAs(source, Content.REQUEST_ID);
    importer.add(Content.PATIENT_ID, patient);
    Patient kept = resources.only(Patient.class);
    if (!kept.hasName()
        && kept.getIdentifier().stream().allMatch(identifier -> identifier.getValue() == null)) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          "Patient.identifier",
          "the patient has neither a name nor an identifier that may be passed on");
    }

    ParticipantReader participants = new ParticipantReader(importer, remarks);
    List<Reference> recipientLinks =
        Stream.concat(
                Stream.of(task.getOwner()),
                source.getPerformer().stream()
                    .filter(performer -> !task.hasOwner() || isSameParty(performer)))
            .toList();
    PractitionerRole referrer =
        participants.role(
            "referrer",
            List.of(source.getRequester(), task.getRequester()),
            sender.organisation().name());
    PractitionerRole recipient = participants.role("recipient", recipientLinks, null);
    importer.add(Content.REQUEST_ID, source);
    ServiceRequest request = resources.only(ServiceRequest.class);
    request.getNote().forEach(NoteTopic.REQUEST::mark);
    ServiceRequestReader order = new ServiceRequestReader(request, task);
    order.makeActiveOrder(opens(), remarks);
    ReferrerTaskReader referrerTask = new ReferrerTaskReader(task, incoming, importer);
    referrerTask.complete(request);
    noteOtherPerformers(request, recipient, resources);
    order.address(referrer, recipient);
    Stream.concat(
            Stream.of(referrer, recipient),
            request.getLocationReference().stream()
                .flatMap(link -> resources.find(link, Resource.class).stream()))
        .flatMap(party -> resources.reachableFrom(party).stream())
        .forEach(ModifierCheck::refuse);
    order.number(placerId().map(PlacerId::value).orElse("unnumbered"), sender);
    order.completeFromTask();
    SupportingDataReader.add(incoming, source, request, importer, remarks);
    notes(echoed, importer::link).forEach(request::addNote);

    Stream<String> destinations =
        incoming.header().stream()
            .flatMap(header -> header.getDestination().stream())
            .map(MessageHeader.MessageDestinationComponent::getName)
            .filter(Objects::nonNull);
    List<String> names =
        Stream.concat(participants.names(recipient, recipientLinks).stream(), destinations)
            .distinct()
            .toList();
    return new Request(
        names,
        Content.of(
            resources.reachableFrom(request), referrerTask.remainingElements(request, remarks)),
        Format.FHIR,
        new ReferrerView(ownTask(echoed), importer.ownIds(), pulled).json());
  }

  /** The part of the Task that answers repeat. */
  private Task ownTask(Predicate<String> echoed) {
    Task own =
        new Task()
            .setFocus(task.getFocus().copy())
            .setFor(task.getFor().copy())
            .setRequester(task.getRequester().copy())
            .setOwner(task.getOwner().copy());
    task.getIdentifier().stream()
        .filter(identifier -> !IdentifierTypes.isPlacerOrFiller(identifier))
        .forEach(identifier -> own.addIdentifier(identifier.copy().setAssigner(null)));
    task.getNote().stream()
        .filter(note -> note.getText() != null && !echoed.test(note.getText()))
        .forEach(note -> own.addNote(note.copy()));
    own.setDescription(task.getDescription()).setId(incoming.ownId(task).orElse(null));
    return own;
  }

  /** What the referrer has written on its Task, with each author by name. */
  public List<Annotation> notes(Predicate<String> echoed) {
    return notes(echoed, author -> new Reference().setDisplay(incoming.words().of(author)));
  }

  private List<Annotation> notes(Predicate<String> echoed, UnaryOperator<Reference> author) {
    return Stream.concat(
            Stream.of(new Annotation().setText(task.getDescription())), task.getNote().stream())
        .filter(note -> note.getText() != null && !echoed.test(note.getText()))
        .map(
            note ->
                note.getAuthor() instanceof Reference link
                    ? note.copy().setAuthor(author.apply(link))
                    : note.copy())
        .map(NoteTopic.REQUEST::mark)
        .toList();
  }

  /**
   * The Task's owner is the recipient. Anybody else whom the request names to carry it out is
   * quoted.
   */
  private static void noteOtherPerformers(
      ServiceRequest request, PractitionerRole recipient, ResourceSet resources) {
    ValueWords words = new StatementReader(resources, Instant.now()).words();
    String own = PartyNames.of(recipient, resources);
    request.getPerformer().stream()
        .map(words::of)
        .filter(name -> !own.contains(name))
        .forEach(name -> request.addNote(NoteTopic.REQUEST.note("To be carried out by: " + name)));
  }

  /** An organisation that owns the Task may have its person as the performer. */
  private boolean isSameParty(Reference performer) {
    return incoming
        .resolve(performer, PractitionerRole.class)
        .map(role -> role.getOrganization().getReference())
        .filter(link -> link.equals(task.getOwner().getReference()))
        .isPresent();
  }

  private ServiceRequest serviceRequest() {
    return incoming
        .fetch(task.getFocus(), ServiceRequest.class)
        .orElseThrow(() -> missing("Task.focus", "ServiceRequest", task.getFocus()));
  }

  private Patient requirePatientOf(ServiceRequest source) {
    Patient patient = patient();
    boolean sameLink =
        !source.getSubject().hasReference()
            || !task.hasFor()
            || IncomingBundle.typeAndId(source.getSubject().getReference())
                .equals(IncomingBundle.typeAndId(task.getFor().getReference()));
    if (!sameLink
        && incoming
            .fetch(source.getSubject(), Patient.class)
            .filter(subject -> PatientMatch.same(patient, subject))
            .isEmpty()) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          "ServiceRequest.subject",
          "this is not the patient of Task.for");
    }
    return patient;
  }

  private Refusal missing(String field, String type, Reference link) {
    return new Refusal(
        Refusal.Kind.MISSING_VALUE,
        field,
        !link.hasReference()
            ? "there is no reference to a " + type
            : "the %s \"%s\" is neither in the message nor on the server of %s"
                .formatted(type, link.getReference(), sender.key("fhir.read-from")));
  }
}
