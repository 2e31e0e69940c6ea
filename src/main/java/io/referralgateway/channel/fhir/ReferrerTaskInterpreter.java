package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.format.fhir.read.RequestReader;
import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.format.fhir.write.StatusWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.referral.ReferralStore;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Predicate;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Tells what a FHIR referrer's Task asks for. FHIR has no event to say so, only the Task's state.
 */
@Component
final class ReferrerTaskInterpreter {
  private final ReferralStore referrals;
  private final HostedStore hosted;

  private final Correlator correlator;
  private final StepRecorder stepRecorder;

  ReferrerTaskInterpreter(
      ReferralStore referrals,
      HostedStore hosted,
      Correlator correlator,
      StepRecorder stepRecorder) {
    this.stepRecorder = stepRecorder;
    this.correlator = correlator;
    this.referrals = referrals;
    this.hosted = hosted;
  }

  ReferralEvent read(
      FhirInput input, IncomingBundle incoming, @Nullable Referral chosen, Remarks remarks) {
    Partner sender = input.partner();
    RequestReader reader = new RequestReader(incoming, sender, remarks);
    Optional<PlacerId> stated = reader.placerId();
    Optional<Referral> existing =
        Optional.ofNullable(chosen).or(() -> existing(sender, incoming.task(), stated, reader));
    if (existing.isEmpty()) {
      if (!reader.opens()) {
        throw new Refusal(
            Refusal.Kind.UNKNOWN_REFERRAL,
            "Task.status",
            "no referral has this Task's id or identifier, and only a Task that is requested opens"
                + " one, for a ServiceRequest that is in force");
      }
      if (stated.isEmpty()) {
        remarks.add(
            "Task.identifier",
            "the Task has neither an identifier nor an id, so an update must use the id that the"
                + " gateway gives it");
      }
      return new ReferralEvent.Requested(
          stated.orElseGet(() -> PlacerId.fromDigest(Digest.of(input.body().array()))),
          false,
          reader.request(text -> false));
    }
    Referral referral = existing.get();
    if (incoming.writes().isConditionalCreate()) {
      return new ReferralEvent.StatusAsked(
          referral.placerId(), patient(incoming, referral, reader));
    }
    requireVersion(input, referral);
    nameReplacedPatient(incoming, referral);
    Predicate<String> echoed = text -> isEcho(text, referral);
    Optional<ReferralEvent.CancellationAsked> cancellation =
        reader.cancellation(referral.placerId(), () -> patient(incoming, referral, reader));
    if (cancellation.isPresent()) {
      return cancellation.get();
    }
    if ((!reader.opens() && LifeCycle.isFinal(referral.state())) || isBehind(input, referral)) {
      // The referrer's server tells of the gateway's last update, or of a Task that has yet to get
      // it.
      return new ReferralEvent.StatusAsked(
          referral.placerId(), patient(incoming, referral, reader));
    }
    if (isGatewaysCopy(incoming, referral)) {
      return new ReferralEvent.Changed(
          referral.placerId(),
          patient(incoming, referral, reader),
          earlier -> withNotes(earlier, reader.notes(echoed)));
    }
    return new ReferralEvent.Requested(referral.placerId(), false, reader.request(echoed));
  }

  /**
   * Samples and test systems reuse Task ids, so a placer identifier that differs outranks the id.
   */
  private Optional<Referral> existing(
      Partner sender, Task task, Optional<PlacerId> stated, RequestReader reader) {
    Optional<Identifier> placer =
        IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.PLACER);
    return stated
        .flatMap(id -> numbered(sender, task, id, reader))
        .or(() -> placer.flatMap(id -> numberedByItsRequest(sender, id)))
        .or(
            () ->
                Optional.ofNullable(task.getIdPart())
                    .flatMap(
                        id -> referrals.byId(hosted.referralOf(sender.id(), "Task", id).orElse(id)))
                    .filter(
                        referral ->
                            referral.referrer().equals(sender.id())
                                && placer.isEmpty()
                                && stated.filter(id -> !id.authority().isEmpty()).isEmpty()));
  }

  /**
   * A number without its system may fit several referrals. Then the Task's id or its patient
   * decides.
   */
  private Optional<Referral> numbered(
      Partner sender, Task task, PlacerId id, RequestReader reader) {
    List<Referral> numbered = correlator.sentBy(sender.id(), id);
    Optional<String> byTaskId =
        numbered.size() < 2
            ? Optional.empty()
            : hosted.referralOf(sender.id(), "Task", requireNonNullElse(task.getIdPart(), ""));
    return numbered.stream()
        .filter(referral -> byTaskId.filter(referral.id()::equals).isPresent())
        .findFirst()
        .or(() -> correlator.findRestated(numbered, reader::patient));
  }

  /**
   * A referrer may give its number only to the ServiceRequest. The gateway's copy of the Task then
   * has that number.
   */
  private Optional<Referral> numberedByItsRequest(Partner sender, Identifier placer) {
    return correlator.sentBy(sender.id(), new PlacerId(placer.getValue(), "")).stream()
        .filter(
            referral ->
                Objects.equals(
                    placer.getSystem(),
                    referral
                        .request()
                        .content()
                        .open()
                        .only(ServiceRequest.class)
                        .getIdentifierFirstRep()
                        .getSystem()))
        .findFirst();
  }

  private boolean isBehind(FhirInput input, Referral referral) {
    return input instanceof FhirInput.Fetched
        && !LifeCycle.isChangeable(referral.state())
        && !stepRecorder.hasToldReferrerAll(referral);
  }

  private void requireVersion(FhirInput input, Referral referral) {
    if (input.ifMatch() != null) {
      hosted
          .task(input.partner().id(), referral.id())
          .ifPresent(current -> NextTaskVersion.requireVersion(input, current));
    }
  }

  /**
   * A cancellation must not wait for the referrer's server, so a link to the patient that the
   * referrer has used before is accepted without a fetch.
   */
  private static Patient patient(IncomingBundle incoming, Referral referral, RequestReader reader) {
    Task task = incoming.task();
    if (task.getFor().hasReference()
        && incoming.resolve(task.getFor(), Patient.class).isEmpty()
        && referral.request().format() == Format.FHIR) {
      String id = IncomingBundle.typeAndId(task.getFor().getReference()).replaceFirst(".*/", "");
      if (id.equals(referral.publishedId(Content.PATIENT_ID))
          || id.equals(ReferrerView.of(referral.request()).ownIds().get(Content.PATIENT_ID))) {
        return referral.request().content().patient();
      }
    }
    return reader.patient();
  }

  /**
   * A Patient may name the record that it replaces by a link alone. The referral knows which
   * patient that link stood for.
   */
  private static void nameReplacedPatient(IncomingBundle incoming, Referral referral) {
    if (referral.request().format() != Format.FHIR) {
      return;
    }
    incoming.all(Patient.class).stream()
        .flatMap(patient -> patient.getLink().stream())
        .map(Patient.PatientLinkComponent::getOther)
        .filter(other -> other.hasReference() && !other.hasIdentifier())
        .filter(
            other ->
                IncomingBundle.typeAndId(other.getReference())
                    .equals(
                        "Patient/"
                            + ReferrerView.of(referral.request()).ownIds().get(Content.PATIENT_ID)))
        .forEach(
            other ->
                other.setIdentifier(
                    referral
                        .request()
                        .content()
                        .patient()
                        .getIdentifierFirstRep()
                        .setAssigner(null)));
  }

  /**
   * What the gateway wrote for the referrer lacks the supporting data, so it must not replace the
   * request.
   */
  private static boolean isGatewaysCopy(IncomingBundle incoming, Referral referral) {
    Reference focus = incoming.task().getFocus();
    return requireNonNullElse(focus.getReference(), "")
            .endsWith(referral.publishedId(Content.REQUEST_ID))
        || incoming
            .resolve(focus, ServiceRequest.class)
            .filter(
                request ->
                    request.getMeta().getTag().stream()
                        .anyMatch(tag -> "SUBSETTED".equals(tag.getCode())))
            .isPresent();
  }

  private static boolean isEcho(String text, Referral referral) {
    return referral.history().stream()
        .anyMatch(
            step ->
                (!step.notes().isEmpty() && text.startsWith(StatusWriter.noteOf(step)))
                    || text.equals(step.reason()));
  }

  private static Request withNotes(Request earlier, List<Annotation> notes) {
    ResourceSet resources = earlier.content().open();
    ServiceRequest request = resources.only(ServiceRequest.class);
    notes.stream()
        .filter(
            added ->
                request.getNote().stream()
                    .noneMatch(note -> added.getText().equals(note.getText())))
        .forEach(request::addNote);
    return earlier.withContent(Content.of(resources));
  }
}
