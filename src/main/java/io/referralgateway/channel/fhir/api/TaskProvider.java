package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.rest.annotation.ConditionalUrlParam;
import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Patch;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.PatchTypeEnum;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import java.util.Optional;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * The ways in which a partner sends a Task by itself. HAPI calls the public methods by their
 * annotations.
 */
public final class TaskProvider {
  private final IntakeAdapter intake;
  private final HostedResourceReader reader;

  TaskProvider(IntakeAdapter intake, HostedResourceReader reader) {
    this.intake = intake;
    this.reader = reader;
  }

  @Create
  public MethodOutcome create(@ResourceParam Task task, RequestDetails request) {
    // HAPI drops the id of a resource that is created, and the referrer's later calls will use it.
    Task sent = (Task) Fhir.parseLeniently(IntakeAdapter.body(request).text());
    return create(intake.write(request), sent.hasId() ? sent : task);
  }

  @Update(typeName = "Task")
  public MethodOutcome update(
      @IdParam @Nullable IdType id,
      @ConditionalUrlParam @Nullable String condition,
      @ResourceParam Task task,
      RequestDetails request) {
    return update(intake.write(request), task);
  }

  @Patch(typeName = "Task")
  public MethodOutcome patch(
      @IdParam @Nullable IdType id,
      @ConditionalUrlParam @Nullable String condition,
      PatchTypeEnum kind,
      RequestDetails request) {
    return patch(intake.write(request), kind.getContentType());
  }

  MethodOutcome create(WriteRequest request, Task task) {
    return request
        .existing("Task", reader)
        .map(found -> IntakeAdapter.outcome(found, false))
        .orElseGet(() -> outcome(new FhirInput.Create(request.partner(), request.body(), task)));
  }

  MethodOutcome update(WriteRequest request, Task task) {
    Optional<String> id = request.target("Task", reader);
    if (id.isEmpty()) {
      return create(request, task);
    }
    if (task.getIdPart() != null && !task.getIdPart().equals(id.get())) {
      throw new InvalidRequestException(
          "Task.id: it is not the id of the Task that the address names");
    }
    task.setId(id.get());
    return outcome(new FhirInput.Put(request.partner(), request.body(), task, request.ifMatch()));
  }

  /**
   * The patch is applied to the version that it names, so a resend gives the same Task, and gets
   * the first answer.
   */
  MethodOutcome patch(WriteRequest request, String contentType) {
    String partner = request.partner().id();
    String id =
        request
            .target("Task", reader)
            .orElseThrow(() -> new ResourceNotFoundException("no Task fits the condition"));
    Resource current = reader.read(partner, new IdType("Task", id));
    String version = requireNonNullElse(request.ifMatch(), current.getMeta().getVersionId());
    Resource basis =
        reader.hosted().versions(partner, "Task", id).stream()
            .filter(each -> each.getMeta().getVersionId().equals(version))
            .findFirst()
            .orElse(current);
    Task patched =
        intake.keepingRefusal(request, () -> TaskPatch.apply(request.body(), contentType, basis));
    return outcome(
        new FhirInput.Put(request.partner(), Bytes.of(Fhir.json(patched)), patched, version));
  }

  /** A referrer's answer has only the id, since its Task is hosted after the commit. */
  private MethodOutcome outcome(FhirInput input) {
    Answer answer = intake.requireTaken(intake.submit(input));
    Task task = Fhir.parse(Task.class, answer.body().text());
    if (task.hasStatus()) {
      return IntakeAdapter.outcome(task, false);
    }
    return reader
        .hosted()
        .read(input.partner().id(), "Task", task.getIdPart())
        .map(found -> IntakeAdapter.outcome(found, answer.status() == 201))
        .orElseGet(
            () -> new MethodOutcome(new IdType("Task", task.getIdPart()), answer.status() == 201));
  }
}
