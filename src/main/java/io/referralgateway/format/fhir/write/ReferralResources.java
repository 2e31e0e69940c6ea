package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.guide.DraftResources;
import io.referralgateway.format.fhir.guide.FeedbackResources;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Profiles;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.UseCase;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * A referral as the resources of one guide, with the gateway's ids, before its Task has a state.
 */
final class ReferralResources {

  private final Referral referral;
  private final Partner recipient;
  private final CodeTables tables;
  private final @Nullable String linkBase;
  private final Remarks remarks;
  private final ResourceSet content;

  ReferralResources(
      Referral referral,
      Partner recipient,
      Mappings mappings,
      @Nullable String linkBase,
      Remarks remarks) {
    this.tables = mappings.forPartner(recipient.id());
    this.linkBase = linkBase;
    this.referral = referral;
    this.recipient = recipient;
    this.remarks = remarks;
    this.content = referral.request().content().open();
  }

  /** For the recipient: the whole request. */
  DraftResources request(Guide guide, Set<String> unfit) {
    Task own = Content.taskOf(content);
    String standing =
        ValueWords.PLAIN.of(ElementWalker.values(own, "businessStatus", "statusReason"));
    if (!standing.isEmpty()) {
      content.only(ServiceRequest.class).addNote().setText("Status at the referrer: " + standing);
    }
    DraftResources draft = draft(referral.id());
    AttachmentFallback.replace(draft, AttachmentFallback.withModified(unfit, draft));
    shape(draft, guide);
    return draft;
  }

  /** For the referrer: the feedback, without the supporting information that came from it. */
  DraftResources feedback(Guide guide, String taskId, Set<String> invalid) {
    Content.taskOf(content).setIdentifier(null); // The referrer's view has them as it wrote them.
    content
        .only(ServiceRequest.class)
        .setSupportingInfo(null)
        .setInsurance(null)
        .setExtension(null)
        .getMeta()
        .addTag("http://terminology.hl7.org/CodeSystem/v3-ObservationValue", "SUBSETTED", null);
    Map<Step, List<Resource>> items = Feedback.asNowKnown(referral);
    items.values().forEach(each -> each.forEach(item -> content.add(item.getIdPart(), item)));
    DraftResources draft = draft(taskId);
    Set<String> unfit = AttachmentFallback.withModified(invalid, draft);
    AttachmentFallback.replace(draft, unfit);
    List<FeedbackResources> reported =
        items.entrySet().stream()
            .map(
                entry ->
                    new FeedbackResources(
                        entry.getKey(),
                        entry.getValue().stream()
                            .map(
                                item ->
                                    AttachmentFallback.replaced(
                                        new Reference(
                                            item.fhirType()
                                                + "/"
                                                + referral.publishedId(item.getIdPart())),
                                        draft,
                                        unfit))
                            .toList()))
            .toList();
    shape(draft.withoutUseCase(), guide); // The request's own data does not go back.
    guide.addFeedback(draft, reported);
    return draft;
  }

  /** The Task, then everything that it refers to. */
  static List<Resource> finish(DraftResources draft, Guide guide) {
    guide.limit(draft.task());
    RecipientTask.touch(draft.task(), draft.referral().lastStep().at());
    List<Resource> resources = draft.resources().reachableFrom(draft.task());
    resources.forEach(resource -> Profiles.declare(resource, guide));
    return resources;
  }

  private DraftResources draft(String taskId) {
    ServiceRequest request = content.only(ServiceRequest.class);
    UseCase useCase =
        DefaultService.useCase(request, recipient).flatMap(tables.useCases()::byId).orElse(null);
    UseCaseTag.clear(request);
    content.all().forEach(NoteTopic::clear);
    content.all().forEach(resource -> R4Codes.conform(resource, remarks));
    RecipientResources party = new RecipientResources(referral, recipient);
    party.putInto(content, remarks);
    content.all().forEach(resource -> CurrentValues.sort(resource, referral.lastStep().at()));
    content.add(Content.TASK_ID, task(completedRequest()));
    return new DraftResources(
        referral,
        content.renamed(id -> id.equals(Content.TASK_ID) ? taskId : party.publishedId(id)),
        remarks,
        tables,
        useCase,
        linkBase);
  }

  private void shape(DraftResources draft, Guide guide) {
    completeNotes(draft);
    guide.shape(draft);
    completeNotes(draft); // The guide may have added some.
  }

  private void completeNotes(DraftResources draft) {
    for (Annotation note : draft.request().getNote()) {
      NoteWriter.complete(
          NoteWriter.withNamedAuthor(note, draft.resources()),
          draft.referringOrganization(),
          referral.revisedAt());
    }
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
    request
        .getInsurance()
        .sort(
            Comparator.comparing(
                link -> content.find(link, Resource.class).orElseGet(Coverage::new),
                CurrentValues.coverageOrder(referral.lastStep().at())));
    request.setCode(DefaultService.unlessNamed(request, recipient, remarks));
    if (referral.hasStep(Step.Kind.CANCELLATION_ASKED)) {
      request.setStatus(
          referral.state() == State.ENTERED_IN_ERROR
              ? ServiceRequest.ServiceRequestStatus.ENTEREDINERROR
              : ServiceRequest.ServiceRequestStatus.REVOKED);
    }
    return request;
  }

  /** It starts as what only the referrer's Task said. */
  private Task task(ServiceRequest request) {
    Task task =
        Content.taskOf(content)
            .setBusinessStatus(null)
            .setStatusReason(null)
            .setIntent(Task.TaskIntent.ORDER)
            .setCode(Fhir.concept("http://hl7.org/fhir/CodeSystem/task-code", "fulfill"))
            .setFocus(ResourceSet.referenceTo(request))
            .setFor(request.getSubject().copy())
            .setRequester(request.getRequester().copy())
            .setOwner(request.getPerformerFirstRep().copy());
    number(request, task);
    if (task.getAuthoredOn() == null) {
      task.setAuthoredOnElement(request.getAuthoredOnElement().copy());
    }
    if (task.getPriority() == null && request.getPriority() != null) {
      task.setPriority(Task.TaskPriority.fromCode(request.getPriority().toCode()));
    }
    SecurityLabels.add(task, SecurityLabels.on(request));
    return task;
  }

  /**
   * The referral's id is the Task's, and also the request's unless that has a placer number of its
   * own.
   */
  private void number(ServiceRequest request, Task task) {
    List<Identifier> own = request.getIdentifier();
    Identifier placer = IdentifierTypes.find(own, IdentifierTypes.PLACER).orElseThrow();
    task.getIdentifier().add(0, placer.copy());
    if (IdentifierTypes.find(
            own.subList(own.indexOf(placer) + 1, own.size()), IdentifierTypes.PLACER)
        .isPresent()) {
      own.remove(placer);
    }
    Reference recipient =
        content
            .find(request.getPerformerFirstRep(), PractitionerRole.class)
            .orElseThrow()
            .getOrganization();
    for (List<Identifier> identifiers : List.of(own, task.getIdentifier())) {
      IdentifierTypes.find(identifiers, IdentifierTypes.FILLER)
          .filter(filler -> !filler.hasAssigner())
          .ifPresent(filler -> filler.setAssigner(recipient.copy()));
    }
    // The guides have room for one number of each type, so a further one has its type in words.
    for (String type : List.of(IdentifierTypes.PLACER, IdentifierTypes.FILLER)) {
      own.stream()
          .filter(each -> IdentifierTypes.find(List.of(each), type).isPresent())
          .skip(1)
          .forEach(each -> each.setType(new CodeableConcept().setText(type)));
    }
  }
}
