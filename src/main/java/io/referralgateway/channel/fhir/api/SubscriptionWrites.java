package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.annotation.Create;
import ca.uhn.fhir.rest.annotation.Delete;
import ca.uhn.fhir.rest.annotation.IdParam;
import ca.uhn.fhir.rest.annotation.ResourceParam;
import ca.uhn.fhir.rest.annotation.Update;
import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.InvalidRequestException;
import io.referralgateway.channel.fhir.Subscriptions;
import io.referralgateway.format.fhir.write.Responses;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.Ids;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.jspecify.annotations.Nullable;

/**
 * Lets a hosted partner make, change and end its subscriptions. HAPI calls these methods by their
 * annotations.
 */
public final class SubscriptionWrites {
  private static final String TYPE = "Subscription";

  private final Calls calls;
  private final Reads reads;
  private final Subscriptions subscriptions;

  SubscriptionWrites(Calls calls, Reads reads, Subscriptions subscriptions) {
    this.calls = calls;
    this.reads = reads;
    this.subscriptions = subscriptions;
  }

  @Create
  public MethodOutcome create(@ResourceParam Subscription subscription, RequestDetails details) {
    WriteRequest request = calls.write(details);
    return request
        .existing(TYPE, reads)
        .map(found -> Calls.outcome(found, false))
        .orElseGet(() -> Calls.outcome(save(request, subscription, Ids.next()), true));
  }

  @Update
  public MethodOutcome update(
      @IdParam IdType id, @ResourceParam Subscription subscription, RequestDetails details) {
    return Calls.outcome(save(calls.write(details), subscription, own(id, details)), false);
  }

  @Delete(type = Subscription.class)
  public void delete(@IdParam IdType id, RequestDetails details) {
    subscriptions.delete(calls.partner(details), own(id, details));
  }

  private String own(@Nullable IdType id, RequestDetails details) {
    UrlParameters.of(details).refuseAllBut();
    if (id == null || !id.hasIdPart()) {
      throw new InvalidRequestException("give the Subscription's id");
    }
    return reads.read(Calls.partnerId(details), new IdType(TYPE, id.getIdPart())).getIdPart();
  }

  private Resource save(WriteRequest request, Subscription subscription, String id) {
    try {
      subscription.setId(id);
      return subscriptions.save(request.partner(), subscription, request.ifMatch());
    } catch (Refusal refusal) {
      throw new Calls.Refused(
          new Answer(
              refusal.kind() == Refusal.Kind.STALE_VERSION ? 412 : 422,
              Bytes.of(Fhir.json(Responses.outcome(refusal)))));
    }
  }
}
