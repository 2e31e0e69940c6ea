package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.annotation.OperationParam;
import ca.uhn.fhir.rest.annotation.Transaction;
import ca.uhn.fhir.rest.annotation.TransactionParam;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.FhirCall;
import io.referralgateway.channel.fhir.TaskWatch;
import io.referralgateway.format.fhir.read.Notification;
import io.referralgateway.format.fhir.write.Responses;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.jspecify.annotations.Nullable;

/** Takes the bundles that a partner posts. HAPI calls these methods by their annotations. */
public final class Writes {
  private final Calls calls;
  private final Batch batch;
  private final TaskWatch watch;

  Writes(Calls calls, Batch batch, TaskWatch watch) {
    this.calls = calls;
    this.batch = batch;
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
    return Batch.is(bundle)
        ? batch.run(calls.partner(request), bundle)
        : calls.submit(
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

  private void notified(List<String> taskIds, RequestDetails request) {
    calls
        .keepingRefusal(calls.write(request), () -> watch.notified(calls.partner(request), taskIds))
        .ifPresent(calls::requireTaken);
  }
}
