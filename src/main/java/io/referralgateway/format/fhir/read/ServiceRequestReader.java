package io.referralgateway.format.fhir.read;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.List;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/** Makes a copy of a referrer's ServiceRequest into the one that a referral's content has. */
record ServiceRequestReader(ServiceRequest request, Task task) {
  private static final String NOT_YET = "a draft, a plan or a proposal is not yet a referral";

  /** It becomes an order in force. With {@code opening}, its Task asks for it to be carried out. */
  void makeActiveOrder(boolean opening, Remarks remarks) {
    String status = Fhir.text(request.getStatusElement());
    require(!status.equals("draft"), "ServiceRequest.status", NOT_YET);
    require(
        !Fhir.text(request.getIntentElement()).matches("proposal|plan|option"),
        "ServiceRequest.intent",
        NOT_YET);
    require(
        !Fhir.text(task.getIntentElement()).matches("proposal|plan|option"),
        "Task.intent",
        NOT_YET);
    require(
        !opening || status.matches("active|on-hold|"),
        "ServiceRequest.status",
        "the Task asks for a request to be carried out whose status is \"" + status + "\"");
    if (request.hasRelevantHistory()) {
      remarks.add("not mapped", "ServiceRequest.relevantHistory");
    }
    request
        .setStatus(
            status.equals("on-hold")
                ? request.getStatus()
                : ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(
            requireNonNullElse(request.getIntent(), ServiceRequest.ServiceRequestIntent.ORDER))
        .setDoNotPerformElement(null)
        .setRelevantHistory(null)
        .setSubject(Feedback.patient());
  }

  private static void require(boolean condition, String field, String otherwise) {
    if (!condition) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, field, otherwise);
    }
  }

  void address(PractitionerRole referrer, PractitionerRole recipient) {
    request
        .setRequester(ResourceSet.referenceTo(referrer))
        .setPerformer(null)
        .addPerformer(ResourceSet.referenceTo(recipient));
    if (!recipient.hasLocation()) {
      request.getLocationReference().stream()
          .filter(Reference::hasReference)
          .forEach(site -> recipient.addLocation(site.copy()));
    }
  }

  /**
   * The referral's id comes first. The request's own placer number follows it, if that is another.
   */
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
                stated.hasSystem()
                    ? stated.getSystem()
                    : referrer.organisation().identifierSystem());
    request
        .getIdentifier()
        .removeIf(
            own ->
                own.getValue() == null
                    || (own.getValue().equals(placerId)
                        && IdentifierTypes.find(List.of(own), IdentifierTypes.PLACER).isPresent()));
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
    if (task.hasReasonCode()
        && request.getReasonCode().stream()
            .noneMatch(reason -> Fhir.words(reason).equals(Fhir.words(task.getReasonCode())))) {
      request.addReasonCode(task.getReasonCode().copy());
    }
  }
}
