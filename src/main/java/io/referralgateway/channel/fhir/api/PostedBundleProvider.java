package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.annotation.OperationParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Transaction;
import ca.uhn.fhir.rest.annotation.TransactionParam;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.channel.fhir.PartnerTaskFetcher;
import io.referralgateway.format.fhir.read.SubscriptionNotification;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Takes the bundles that a partner posts. HAPI calls these methods by their annotations. */
public final class PostedBundleProvider {
  private final IntakeAdapter intake;
  private final BatchProcessor batch;
  private final PartnerTaskFetcher fetcher;

  PostedBundleProvider(IntakeAdapter intake, BatchProcessor batch, PartnerTaskFetcher fetcher) {
    this.intake = intake;
    this.batch = batch;
    this.fetcher = fetcher;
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
    if (SubscriptionNotification.is(bundle)) {
      notified(SubscriptionNotification.taskIds(bundle), request);
      return new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE);
    }
    return BatchProcessor.is(bundle)
        ? batch.run(intake.partner(request), bundle)
        : intake.submit(
            new FhirInput.Post(intake.partner(request), IntakeAdapter.body(request), bundle),
            Bundle.class);
  }

  /** A screening. It cannot be read back, so nothing counts as created. */
  @Create
  public MethodOutcome screening(
      @ResourceParam QuestionnaireResponse response, RequestDetails request) {
    intake.requireTaken(
        intake.submit(
            new FhirInput.Post(
                intake.partner(request),
                IntakeAdapter.body(request),
                FhirInput.Post.around(response))));
    MethodOutcome outcome = new MethodOutcome(ResponseWriter.done());
    outcome.setCreated(false).setResource(ResponseWriter.done());
    return outcome;
  }

  /** The endpoint for a partner's rest-hook subscription. R4's own sends no body at all. */
  @Operation(name = "$notify", manualRequest = true)
  public OperationOutcome notification(RequestDetails request) {
    String body = IntakeAdapter.body(request).text();
    if (body.isBlank()) {
      notified(List.of(), request);
      return ResponseWriter.done();
    }
    Resource sent = Fhir.parseLeniently(body);
    if (sent instanceof Bundle bundle) {
      post(bundle, request);
    } else if (sent instanceof Task task) {
      intake
          .keepingRefusal(
              intake.write(request), () -> fetcher.pushed(intake.partner(request), task))
          .ifPresent(intake::requireTaken);
    } else {
      throw new InvalidRequestException("a notification is empty, a Task or a Bundle");
    }
    return ResponseWriter.done();
  }

  private void notified(List<String> taskIds, RequestDetails request) {
    intake
        .keepingRefusal(
            intake.write(request), () -> fetcher.notified(intake.partner(request), taskIds))
        .ifPresent(intake::requireTaken);
  }
}
