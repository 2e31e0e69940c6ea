package io.referralgateway.referral.content;

import static java.util.stream.Collectors.toSet;

import java.time.Instant;
import java.util.List;
import java.util.Set;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * A referral's clinical content: plain FHIR R4 resources, shaped by no guide. It is kept as the
 * JSON of a collection bundle, so it is immutable and compares by value.
 */
public final class Content {
  /** The id of the one ServiceRequest, from which every other resource is reached. */
  public static final String REQUEST_ID = "request";

  public static final String PATIENT_ID = "patient";

  /**
   * The id of the Task that holds what only a FHIR referrer's Task says, where there is any such.
   */
  public static final String TASK_ID = "task";

  /**
   * Starts the id of each resource that was read from a C-CDA, which goes with the referral itself.
   */
  public static final String DOCUMENT_ENTRY = "entry";

  private static final Pattern TYPE = Pattern.compile("\"resourceType\":\"(\\w+)\"");

  private final String json;

  /** The resources that it was made of, if it is new. They spare the intake a parse. */
  private final @Nullable ResourceSet source;

  public Content(String json) {
    this(json, null);
  }

  private Content(String json, @Nullable ResourceSet source) {
    this.json = json;
    this.source = source;
  }

  /** The caller must not change the resources afterwards. */
  public static Content of(ResourceSet resources) {
    Bundle bundle = new Bundle().setType(Bundle.BundleType.COLLECTION);
    resources.all().forEach(resource -> bundle.addEntry().setResource(resource));
    return new Content(Fhir.json(bundle), resources);
  }

  /** The Task comes last, and only if it says anything. */
  public static Content of(List<Resource> resources, Task task) {
    ResourceSet set = ResourceSet.of(resources);
    if (!ElementWalker.populated(task).isEmpty()) {
      set.add(TASK_ID, task);
    }
    return of(set);
  }

  public String json() {
    return json;
  }

  /** A copy of the resources that the caller may change. */
  public ResourceSet open() {
    return ResourceSet.of(
        Fhir.parse(Bundle.class, json).getEntry().stream()
            .map(Bundle.BundleEntryComponent::getResource)
            .toList());
  }

  /** The types of its resources. Within a text a quote is escaped, so this needs no parsing. */
  public Set<String> types() {
    return TYPE.matcher(json).results().map(found -> found.group(1)).collect(toSet());
  }

  public boolean has(Class<? extends Resource> type) {
    return json.contains("\"resourceType\":\"" + type.getSimpleName() + "\"");
  }

  /** The same for an element that repeats, such as a note, in any of its resources. */
  public boolean hasList(String element) {
    return json.contains("\"" + element + "\":[");
  }

  /** The same for a code. */
  public boolean hasCode(String code) {
    return json.contains("\"code\":\"" + code + "\"");
  }

  /** Copies of its consents. */
  public List<Consent> consents() {
    return has(Consent.class)
        ? view().all(Consent.class).stream().map(Consent::copy).toList()
        : List.of();
  }

  /** Whether there is a consent in force, and none in force that denies. */
  public boolean hasConsent(Instant now) {
    List<Consent> inForce =
        consents().stream()
            .filter(
                consent ->
                    consent.getStatus() == Consent.ConsentState.ACTIVE
                        && CurrentValues.hasBegun(consent.getProvision().getPeriod(), now)
                        && !CurrentValues.hasEnded(consent.getProvision().getPeriod(), now))
            .toList();
    return !inForce.isEmpty()
        && inForce.stream()
            .noneMatch(
                consent -> consent.getProvision().getType() == Consent.ConsentProvisionType.DENY);
  }

  /** Enough to say which referral is meant: its patient, its parties and its service. */
  public Content withoutClinicalData() {
    ResourceSet resources = open();
    ServiceRequest request = resources.only(ServiceRequest.class);
    ServiceRequest bare =
        new ServiceRequest()
            .setIdentifier(request.getIdentifier())
            .setStatus(request.getStatus())
            .setIntent(request.getIntent())
            .setCode(request.getCode())
            .setSubject(request.getSubject())
            .setAuthoredOnElement(request.getAuthoredOnElement())
            .setRequester(request.getRequester())
            .setPerformer(request.getPerformer());
    SecurityLabels.add(bare, SecurityLabels.on(request));
    resources.add(REQUEST_ID, bare);
    return of(ResourceSet.of(resources.reachableFrom(bare)));
  }

  public Patient patient() {
    return one(Patient.class).copy();
  }

  /** The requested service in words. */
  public String service() {
    return Fhir.words(one(ServiceRequest.class).copy().getCode());
  }

  public boolean isUrgent() {
    ServiceRequest.ServiceRequestPriority priority = one(ServiceRequest.class).getPriority();
    return priority != null && priority.toCode().matches("urgent|asap|stat");
  }

  /** The resources, which the caller must not change. */
  public ResourceSet view() {
    return source != null ? source : open();
  }

  private <T extends Resource> T one(Class<T> type) {
    return view().only(type);
  }

  /**
   * This content with the dates of the earlier one, so that a repeated request compares as equal.
   * The state and the recipient's id on the Task do not count either.
   */
  public Content datedAs(Content earlier) {
    ResourceSet resources = open();
    ResourceSet first = earlier.open();
    resources
        .only(ServiceRequest.class)
        .setAuthoredOnElement(first.only(ServiceRequest.class).getAuthoredOnElement());
    Task task = taskOf(resources);
    Task firstTask = taskOf(first);
    task.setAuthoredOnElement(firstTask.getAuthoredOnElement())
        .setBusinessStatus(firstTask.getBusinessStatus())
        .setStatusReason(firstTask.getStatusReason());
    IdentifierTypes.find(task.getIdentifier(), IdentifierTypes.FILLER)
        .ifPresent(task.getIdentifier()::remove);
    IdentifierTypes.find(firstTask.getIdentifier(), IdentifierTypes.FILLER)
        .ifPresent(task::addIdentifier);
    return of(resources.all().stream().filter(each -> !(each instanceof Task)).toList(), task);
  }

  /**
   * Whether this says no more and no less than the earlier content, whatever its dates. A release
   * that did not record the topics of notes or the use case may have stored that.
   */
  public boolean repeats(Content earlier) {
    boolean tagged = UseCaseTag.mayBeIn(earlier);
    return datedAs(earlier).unmarked(tagged).equals(earlier.unmarked(tagged));
  }

  private Content unmarked(boolean keepsUseCase) {
    ResourceSet resources = open();
    resources.all().forEach(NoteTopic::clear);
    if (!keepsUseCase) {
      UseCaseTag.clear(resources.only(ServiceRequest.class));
    }
    return of(resources);
  }

  /** What only the referrer's Task says; an empty one where there is nothing. */
  public static Task taskOf(ResourceSet resources) {
    return resources.all(Task.class).stream().findFirst().orElseGet(Task::new);
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof Content content && json.equals(content.json);
  }

  @Override
  public int hashCode() {
    return json.hashCode();
  }
}
