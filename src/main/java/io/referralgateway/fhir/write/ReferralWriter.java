package io.referralgateway.fhir.write;

import io.referralgateway.fhir.guide.Draft;
import io.referralgateway.fhir.guide.Guide;
import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.fhir.guide.Profiles;
import io.referralgateway.fhir.guide.Snomed;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import java.util.List;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Writes a referral for its FHIR recipient. The same referral always gives the same ids. */
public final class ReferralWriter {
  /**
   * The note that tells a recipient to read the request again, as the Physical Activity guide asks.
   */
  public static final String CHANGE_NOTE = "The referrer has changed the request.";

  private static final String TASK_ID = "task";

  private final Referral referral;
  private final Partner recipient;
  private final Guide guide;
  private final Remarks remarks;

  public ReferralWriter(Referral referral, Partner recipient, Remarks remarks) {
    this.referral = referral;
    this.recipient = recipient;
    this.guide = Guides.of(recipient);
    this.remarks = remarks;
  }

  /**
   * The Task, then everything that it refers to.
   *
   * @param current the recipient's Task as it stands, if it has one; what the recipient wrote stays
   */
  public List<Resource> write(@Nullable Task current) {
    ResourceSet content = referral.request().content().open();
    RecipientParty party = new RecipientParty(referral, recipient);
    party.putInto(content, remarks);
    content.add(TASK_ID, task(request(content)));
    Draft draft =
        new Draft(
            referral,
            content.renamed(id -> id.equals(TASK_ID) ? referral.id() : party.publishedId(id)),
            remarks);
    Reference author = draft.referrer().getOrganization();
    draft.request().getNote().forEach(note -> Notes.complete(note, author, referral.revisedAt()));
    guide.shape(draft);

    Task task = draft.task();
    Step step = referral.lastStep();
    if (current != null) {
      RecipientTask.keepRecipientsPart(current, task);
    }
    if (current == null || step.kind() == Step.Kind.CANCELLATION_ASKED) {
      guide.setState(task, step.state(), step.reason());
    }
    if (step.kind() == Step.Kind.CHANGED) {
      Notes.addOnce(task, Notes.complete(new Annotation().setText(CHANGE_NOTE), author, step.at()));
    }
    RecipientTask.touch(task, step.at());
    List<Resource> resources = draft.resources().reachableFrom(task);
    resources.forEach(resource -> Profiles.declare(resource, guide));
    return resources;
  }

  private ServiceRequest request(ResourceSet content) {
    ServiceRequest request = content.only(ServiceRequest.class);
    IdentifierTypes.find(request.getIdentifier(), IdentifierTypes.PLACER)
        .orElseThrow()
        .setValue(referral.placerId().value())
        .getAssigner()
        .setReference(
            content
                .find(request.getRequester(), PractitionerRole.class)
                .orElseThrow()
                .getOrganization()
                .getReference());
    if (!request.hasAuthoredOn()) {
      remarks.add("authoredOn", "the message has no date, so this is the time of its arrival");
      request.setAuthoredOnElement(Fhir.dateTime(referral.history().get(0).at()));
    }
    if (!request.hasCode()) {
      request.setCode(defaultService());
    }
    if (referral.state() == State.CANCEL_REQUESTED) {
      request.setStatus(ServiceRequest.ServiceRequestStatus.REVOKED);
    }
    return request;
  }

  private CodeableConcept defaultService() {
    if (recipient.settings().services().isEmpty()) {
      remarks.add(
          "service",
          "the message names none and "
              + recipient.key("services")
              + " is not set, so it is only \"Patient referral\"");
      return new CodeableConcept(Snomed.patientReferral());
    }
    PartnerSettings.Offering first = recipient.settings().services().get(0);
    CodeableConcept service = new CodeableConcept().setText(first.name());
    return first.code() == null ? service : service.addCoding(Fhir.coding(first.code()));
  }

  private static Task task(ServiceRequest request) {
    Task task =
        new Task()
            .addIdentifier(
                IdentifierTypes.find(request.getIdentifier(), IdentifierTypes.PLACER)
                    .orElseThrow()
                    .copy())
            .setIntent(Task.TaskIntent.ORDER)
            .setCode(Fhir.concept("http://hl7.org/fhir/CodeSystem/task-code", "fulfill"))
            .setFocus(ResourceSet.referenceTo(request))
            .setFor(request.getSubject().copy())
            .setAuthoredOnElement(request.getAuthoredOnElement().copy())
            .setRequester(request.getRequester().copy())
            .setOwner(request.getPerformerFirstRep().copy());
    return request.hasPriority()
        ? task.setPriority(Task.TaskPriority.fromCode(request.getPriority().toCode()))
        : task;
  }
}
