package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.Delete;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.Operation;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.Subscriptions;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.jspecify.annotations.Nullable;

/**
 * Lets a hosted partner make, change and end its subscriptions. HAPI calls these methods by their
 * annotations.
 */
public final class SubscriptionProvider {
  private static final String TYPE = "Subscription";

  private final IntakeAdapter intake;
  private final HostedResourceReader reader;
  private final Subscriptions subscriptions;

  SubscriptionProvider(
      IntakeAdapter intake, HostedResourceReader reader, Subscriptions subscriptions) {
    this.intake = intake;
    this.reader = reader;
    this.subscriptions = subscriptions;
  }

  @Create
  public MethodOutcome create(@ResourceParam Subscription subscription, RequestDetails details) {
    WriteRequest request = intake.write(details);
    return request
        .existing(TYPE, reader)
        .map(found -> IntakeAdapter.outcome(found, false))
        .orElseGet(
            () -> IntakeAdapter.outcome(save(request, subscription, SortableIds.next()), true));
  }

  @Update
  public MethodOutcome update(
      @IdParam IdType id, @ResourceParam Subscription subscription, RequestDetails details) {
    return IntakeAdapter.outcome(
        save(intake.write(details), subscription, own(id, details).getIdPart()), false);
  }

  @Delete(type = Subscription.class)
  public void delete(@IdParam IdType id, RequestDetails details) {
    subscriptions.delete(intake.partner(details), own(id, details).getIdPart());
  }

  @Operation(
      name = "$status",
      type = Subscription.class,
      idempotent = true,
      canonicalUrl =
          "http://hl7.org/fhir/uv/subscriptions-backport/OperationDefinition/backport-subscription-status")
  public Bundle status(@IdParam IdType id, RequestDetails details) {
    return subscriptions.status(intake.partner(details), own(id, details));
  }

  private Subscription own(@Nullable IdType id, RequestDetails details) {
    UrlParameters.of(details).refuseAllBut();
    if (id == null || !id.hasIdPart()) {
      throw new InvalidRequestException("give the Subscription's id");
    }
    return (Subscription)
        reader.read(IntakeAdapter.partnerId(details), new IdType(TYPE, id.getIdPart()));
  }

  private Resource save(WriteRequest request, Subscription subscription, String id) {
    try {
      subscription.setId(id);
      return subscriptions.save(request.partner(), subscription, request.ifMatch());
    } catch (Refusal refusal) {
      throw new IntakeAdapter.RefusedWrite(
          new Answer(
              refusal.kind() == Refusal.Kind.STALE_VERSION ? 412 : 422,
              Bytes.of(Fhir.json(ResponseWriter.outcome(refusal)))));
    }
  }
}
