package io.referralgateway.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.annotation.OperationParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Transaction;
import ca.uhn.fhir.rest.annotation.TransactionParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.fhir.read.Notification;
import io.referralgateway.fhir.write.Responses;
import io.referralgateway.intake.FhirCall;
import io.referralgateway.intake.TaskWatch;
import io.referralgateway.referral.Fhir;
import io.referralgateway.store.Answer;
import io.referralgateway.store.HostedStore;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** The ways in which a partner sends its Task. HAPI calls these methods by their annotations. */
public final class Writes {
  private final Calls calls;
  private final HostedStore hosted;
  private final TaskWatch watch;

  Writes(Calls calls, HostedStore hosted, TaskWatch watch) {
    this.calls = calls;
    this.hosted = hosted;
    this.watch = watch;
  }

  @Operation(
      name = "$process-message",
      canonicalUrl = "http://hl7.org/fhir/OperationDefinition/MessageHeader-process-message")
  public Bundle processMessage(
      @OperationParam(name = "content", min = 1, max = 1) @Nullable Bundle content,
      RequestDetails request) {
    if (content == null) {
      throw new InvalidRequestException("the body must be a Bundle");
    }
    return post(content, request);
  }

  @Transaction
  public Bundle post(@TransactionParam Bundle bundle, RequestDetails request) {
    if (Notification.is(bundle)) {
      notified(Notification.taskIds(bundle), request);
      return new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE);
    }
    return calls.submit(
        new FhirCall.Post(calls.partner(request), Calls.body(request), bundle), Bundle.class);
  }

  /** The endpoint for a partner's rest-hook subscription. R4's own sends no body at all. */
  @Operation(name = "$notify", manualRequest = true)
  public OperationOutcome notification(RequestDetails request) {
    String body = Calls.body(request).text();
    if (body.isBlank()) {
      notified(List.of(), request);
    } else if (Fhir.parseLeniently(body) instanceof Bundle bundle) {
      post(bundle, request);
    } else {
      throw new InvalidRequestException("a notification is empty or a Bundle");
    }
    return Responses.done();
  }

  @Create
  public MethodOutcome create(@ResourceParam Task task, RequestDetails request) {
    // HAPI drops the id of a resource that is created, and the referrer's later calls will use it.
    Task sent = (Task) Fhir.parseLeniently(Calls.body(request).text());
    return outcome(
        new FhirCall.Create(
            calls.partner(request), Calls.body(request), sent.hasId() ? sent : task));
  }

  @Update(typeName = "Task")
  public MethodOutcome update(
      @IdParam @Nullable IdType id, @ResourceParam Task task, RequestDetails request) {
    if (id == null || !id.hasIdPart()) {
      throw new InvalidRequestException("a Task is updated by its id: PUT Task/<id>");
    }
    return outcome(
        new FhirCall.Put(
            calls.partner(request), Calls.body(request), task, Calls.ifMatch(request)));
  }

  /** A referrer's answer has only the id, since its Task is hosted after the commit. */
  private MethodOutcome outcome(FhirCall call) {
    Answer answer = calls.requireTaken(calls.submit(call));
    Task task = Fhir.parse(Task.class, answer.body().text());
    if (task.hasStatus()) {
      return Calls.outcome(task, false);
    }
    return hosted
        .read(call.partner().id(), "Task", task.getIdPart())
        .map(found -> Calls.outcome(found, answer.status() == 201))
        .orElseGet(
            () -> new MethodOutcome(new IdType("Task", task.getIdPart()), answer.status() == 201));
  }

  private void notified(List<String> taskIds, RequestDetails request) {
    calls
        .keepingRefusal(request, () -> watch.notified(calls.partner(request), taskIds))
        .ifPresent(calls::requireTaken);
  }
}
