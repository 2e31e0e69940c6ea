package io.referralgateway.fhir.read;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.ResourceSet;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Makes a copy of a referrer's ServiceRequest into the one that a referral's content has. */
record Order(ServiceRequest request, Task task) {
  /** It becomes an order in force, with no tie to the referrer's other requests. */
  void open() {
    ServiceRequest.ServiceRequestStatus status = request.getStatus();
    if (status == ServiceRequest.ServiceRequestStatus.DRAFT
        || request.getIntent() == ServiceRequest.ServiceRequestIntent.PROPOSAL) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          status == ServiceRequest.ServiceRequestStatus.DRAFT
              ? "ServiceRequest.status"
              : "ServiceRequest.intent",
          "a draft or a proposal is not yet a referral");
    }
    request
        .setStatus(
            status == ServiceRequest.ServiceRequestStatus.ONHOLD
                ? status
                : ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
        .setDoNotPerformElement(null)
        .setBasedOn(null)
        .setReplaces(null)
        .setRelevantHistory(null)
        .setSubject(Feedback.patient());
  }

  void address(PractitionerRole referrer, PractitionerRole recipient) {
    request
        .setRequester(ResourceSet.referenceTo(referrer))
        .setPerformer(null)
        .addPerformer(ResourceSet.referenceTo(recipient));
    if (!recipient.hasLocation()) {
      request.getLocationReference().stream()
          .filter(Reference::hasReference)
          .forEach(recipient::addLocation);
    }
    request.setLocationReference(null);
  }

  /** The filler's identifier is the recipient's to give. */
  void number(String placerId, Partner referrer) {
    Identifier stated =
        IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.PLACER)
            .or(() -> IdentifierTypes.find(request.getIdentifier(), IdentifierTypes.PLACER))
            .orElseGet(Identifier::new);
    Identifier placer =
        new Identifier()
            .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
            .setValue(placerId)
            .setSystem(
                stated.hasSystem() ? stated.getSystem() : referrer.settings().identifierSystem());
    request.getIdentifier().removeIf(IdentifierTypes::isPlacerOrFiller);
    request.getIdentifier().add(0, placer);
  }

  void completeFromTask() {
    if (request.getAuthoredOn() == null) {
      request.setAuthoredOnElement(task.getAuthoredOnElement().copy());
    }
    if (request.getPriority() == null && task.getPriority() != null) {
      request.setPriority(
          ServiceRequest.ServiceRequestPriority.fromCode(task.getPriority().toCode()));
    }
    if (!request.hasReasonCode() && task.hasReasonCode()) {
      request.addReasonCode(task.getReasonCode().copy());
    }
  }
}
