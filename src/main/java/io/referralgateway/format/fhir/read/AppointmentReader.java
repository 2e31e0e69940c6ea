package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Appointment;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;

/** Reads a recipient's Appointment: when it is, whom the patient will see, and where. */
record AppointmentReader(Appointment appointment, IncomingBundle incoming) {
  Visit visit() {
    return new Visit(
            requireNonNullElse(appointment.getIdentifierFirstRep().getValue(), ""),
            Fhir.text(appointment.getStartElement()),
            Fhir.text(appointment.getEndElement()))
        .with(participants().flatMap(participant -> practitioner(participant).stream()));
  }

  boolean isFulfilled() {
    return appointment.getStatus() == Appointment.AppointmentStatus.FULFILLED;
  }

  /** What a visit has no part for. */
  List<String> notes() {
    String places =
        participants()
            .map(Appointment.AppointmentParticipantComponent::getActor)
            .filter(actor -> typeOf(actor).equals("Location"))
            .map(incoming.words()::of)
            .collect(joining("; "));
    return Stream.of(
            Fhir.text(appointment.getStatusElement()).matches("proposed|pending|waitlist")
                ? "The appointment is not yet booked."
                : "",
            ValueWords.around("Place: ", places, ""),
            ValueWords.around(
                "For the patient: ", Fhir.text(appointment.getPatientInstructionElement()), ""),
            Fhir.text(appointment.getCommentElement()))
        .filter(note -> !note.isEmpty())
        .toList();
  }

  private Stream<Appointment.AppointmentParticipantComponent> participants() {
    return appointment.getParticipant().stream()
        .filter(each -> each.getStatus() != Appointment.ParticipationStatus.DECLINED);
  }

  private Optional<Visit.Person> practitioner(
      Appointment.AppointmentParticipantComponent participant) {
    Reference actor = participant.getActor();
    if (!typeOf(actor).startsWith("Practitioner")) {
      return Optional.empty();
    }
    Optional<PractitionerRole> role = incoming.fetch(actor, PractitionerRole.class);
    Reference person = role.map(PractitionerRole::getPractitioner).orElse(actor);
    HumanName name =
        incoming
            .fetch(person, Practitioner.class)
            .map(found -> CurrentValues.name(found.getName()))
            .orElseGet(HumanName::new);
    return Optional.of(
        new Visit.Person(
            Visit.Role.PRACTITIONER,
            Texts.first(
                Fhir.text(name.getFamilyElement()),
                Fhir.text(name.getTextElement()),
                Fhir.text(person.getDisplayElement()),
                Fhir.text(actor.getDisplayElement())),
            name.hasFamily() ? name.getGivenAsSingleString() : "",
            role.map(found -> ValueWords.PLAIN.of(found.getCode())).orElse("")));
  }

  private String typeOf(Reference actor) {
    return incoming
        .resolve(actor, Resource.class)
        .map(Resource::fhirType)
        .orElseGet(
            () ->
                Texts.first(
                    Fhir.text(actor.getTypeElement()),
                    requireNonNullElse(actor.getReferenceElement().getResourceType(), "")));
  }
}
