package io.referralgateway.fhir.write;

import io.referralgateway.fhir.guide.Draft;
import io.referralgateway.fhir.guide.Guide;
import io.referralgateway.fhir.guide.Profiles;
import io.referralgateway.fhir.guide.Reported;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A referral as the resources of one guide, with the gateway's ids, before its Task has a state.
 */
final class Assembly {
  private static final String TASK_ID = "task";

  private final Referral referral;
  private final Partner recipient;
  private final Remarks remarks;
  private final ResourceSet content;

  Assembly(Referral referral, Partner recipient, Remarks remarks) {
    this.referral = referral;
    this.recipient = recipient;
    this.remarks = remarks;
    this.content = referral.request().content().open();
  }

  /** For the recipient: the whole request. */
  Draft request(Guide guide, Set<String> unfit) {
    Draft draft = draft(referral.id());
    Fallback.replace(draft, unfit);
    guide.shape(draft);
    return draft;
  }

  /** For the referrer: the feedback, without the supporting information that came from it. */
  Draft feedback(Guide guide, String taskId, Set<String> unfit) {
    content
        .only(ServiceRequest.class)
        .setSupportingInfo(null)
        .setInsurance(null)
        .setExtension(null)
        .getMeta()
        .addTag("http://terminology.hl7.org/CodeSystem/v3-ObservationValue", "SUBSETTED", null);
    Map<Step, List<Resource>> items = new LinkedHashMap<>();
    referral.history().stream()
        .filter(step -> !step.feedback().isEmpty())
        .forEach(step -> items.put(step, step.feedback().items()));
    items.values().forEach(each -> each.forEach(item -> content.add(item.getIdPart(), item)));
    Draft draft = draft(taskId);
    Fallback.replace(draft, unfit);
    List<Reported> reported =
        items.entrySet().stream()
            .map(
                entry ->
                    new Reported(
                        entry.getKey(),
                        entry.getValue().stream()
                            .map(
                                item ->
                                    Fallback.replaced(
                                        new Reference(
                                            item.fhirType()
                                                + "/"
                                                + referral.publishedId(item.getIdPart())),
                                        draft,
                                        unfit))
                            .toList()))
            .toList();
    guide.shape(draft);
    guide.addFeedback(draft, reported);
    return draft;
  }

  /** The Task, then everything that it refers to. */
  static List<Resource> finish(Draft draft, Guide guide) {
    guide.limit(draft.task());
    RecipientTask.touch(draft.task(), draft.referral().lastStep().at());
    List<Resource> resources = draft.resources().reachableFrom(draft.task());
    resources.forEach(resource -> Profiles.declare(resource, guide));
    return resources;
  }

  private Draft draft(String taskId) {
    RecipientParty party = new RecipientParty(referral, recipient);
    party.putInto(content, remarks);
    content.add(TASK_ID, task(completedRequest()));
    Draft draft =
        new Draft(
            referral,
            content.renamed(id -> id.equals(TASK_ID) ? taskId : party.publishedId(id)),
            remarks);
    draft
        .request()
        .getNote()
        .forEach(
            note -> Notes.complete(note, draft.referrer().getOrganization(), referral.revisedAt()));
    return draft;
  }

  private ServiceRequest completedRequest() {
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
    if (request.getAuthoredOn() == null) {
      remarks.add("authoredOn", "the message has no date, so this is the time of its arrival");
      request.setAuthoredOnElement(Fhir.dateTime(referral.history().get(0).at()));
    }
    if (!request.hasCode()) {
      request.setCode(DefaultService.of(recipient, remarks));
    }
    if (referral.hasStep(Step.Kind.CANCELLATION_ASKED)) {
      request.setStatus(
          referral.state() == State.ENTERED_IN_ERROR
              ? ServiceRequest.ServiceRequestStatus.ENTEREDINERROR
              : ServiceRequest.ServiceRequestStatus.REVOKED);
    }
    return request;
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
    return request.getPriority() == null
        ? task
        : task.setPriority(Task.TaskPriority.fromCode(request.getPriority().toCode()));
  }
}
