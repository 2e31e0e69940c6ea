package io.referralgateway.format.fhir.write;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.time.Instant;
import java.util.UUID;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;

/** The notifications of the subscriptions backport, as it has them for R4. */
public final class NotificationWriter {
  private static final String EVENTS = "events-since-subscription-start";

  private NotificationWriter() {}

  /** For a partner that has made no Subscription. It says only which Task has changed. */
  public static Bundle of(String id, Instant at, String base, String subscriber, String taskId) {
    Subscription implied =
        new Subscription()
            .setStatus(Subscription.SubscriptionStatus.ACTIVE)
            .setCriteria(Topic.TASK.url());
    implied.setId(subscriber.replace('_', '-'));
    Bundle notice = event(id, at, base, implied, at.toEpochMilli(), new Task().setId(taskId));
    // Nothing is counted for such a partner. The time serves as the event's number.
    ((Parameters) notice.getEntryFirstRep().getResource())
        .getParameter()
        .removeIf(each -> each.getName().equals(EVENTS));
    return notice;
  }

  /** Has as much of the changed resource as the subscription asks for. */
  public static Bundle event(
      String id,
      Instant at,
      String base,
      Subscription subscription,
      long number,
      Resource changed) {
    Parameters status = status(base, subscription, "event-notification", number);
    Parameters.ParametersParameterComponent event =
        status.addParameter().setName("notification-event");
    event.addPart().setName("event-number").setValue(new StringType(String.valueOf(number)));
    event.addPart().setName("timestamp").setValue(Fhir.instant(at));
    Bundle bundle = notification(id, at, base, subscription, status);
    String content = Topic.contentOf(subscription);
    if (!content.equals("empty")) {
      String key = ResourceSet.keyOf(changed);
      event.addPart().setName("focus").setValue(new Reference(base + "/" + key));
      entry(bundle, base + "/" + key, Bundle.HTTPVerb.PUT, key)
          .setResource(content.equals("full-resource") ? changed : null);
    }
    return bundle;
  }

  public static Bundle handshake(String base, Subscription subscription, long events) {
    return notification(
        UUID.randomUUID().toString(),
        Instant.now(),
        base,
        subscription,
        status(base, subscription, "handshake", events));
  }

  /** The answer to {@code $status}. */
  public static Bundle queryStatus(String base, Subscription subscription, long events) {
    String id = UUID.randomUUID().toString();
    Bundle bundle = new Bundle().setType(Bundle.BundleType.SEARCHSET).setTotal(1);
    bundle
        .addEntry()
        .setFullUrl("urn:uuid:" + id)
        .setResource(status(base, subscription, "query-status", events).setId(id))
        .getSearch()
        .setMode(Bundle.SearchEntryMode.MATCH);
    return bundle;
  }

  private static Parameters status(
      String base, Subscription subscription, String type, long events) {
    Parameters status =
        new Parameters()
            .addParameter(
                "subscription", new Reference(base + "/" + ResourceSet.keyOf(subscription)));
    Topic.of(subscription)
        .ifPresent(topic -> status.addParameter("topic", new CanonicalType(topic.url())));
    return status
        .addParameter("status", new CodeType(subscription.getStatus().toCode()))
        .addParameter("type", new CodeType(type))
        .addParameter(EVENTS, new StringType(String.valueOf(events)));
  }

  private static Bundle notification(
      String id, Instant at, String base, Subscription subscription, Parameters status) {
    Bundle bundle =
        new Bundle().setType(Bundle.BundleType.HISTORY).setTimestampElement(Fhir.instant(at));
    bundle.setId(id);
    entry(
            bundle,
            "urn:uuid:" + id,
            Bundle.HTTPVerb.GET,
            base + "/" + ResourceSet.keyOf(subscription) + "/$status")
        .setResource(status.setId(id));
    return bundle;
  }

  private static Bundle.BundleEntryComponent entry(
      Bundle bundle, String fullUrl, Bundle.HTTPVerb method, String url) {
    Bundle.BundleEntryComponent entry = bundle.addEntry().setFullUrl(fullUrl);
    entry.getRequest().setMethod(method).setUrl(url);
    entry.getResponse().setStatus("200");
    return entry;
  }
}
