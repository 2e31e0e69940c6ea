package io.referralgateway.format.fhir.write;

import io.referralgateway.referral.content.Fhir;
import java.time.Instant;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CanonicalType;
import org.hl7.fhir.r4.model.CodeType;
import org.hl7.fhir.r4.model.Parameters;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.StringType;

/**
 * The id-only notification of the R5 subscriptions backport, which says only which Task has
 * changed.
 */
public final class NotificationWriter {
  private static final String TOPIC =
      "http://hl7.org/fhir/us/sdoh-clinicalcare/SubscriptionTopic/Task";

  private NotificationWriter() {}

  public static Bundle of(String id, Instant at, String base, String subscriber, String taskId) {
    String subscription = base + "/Subscription/" + subscriber.replace('_', '-');
    String task = base + "/Task/" + taskId;
    Parameters status =
        new Parameters()
            .addParameter("subscription", new Reference(subscription))
            .addParameter("topic", new CanonicalType(TOPIC))
            .addParameter("status", new CodeType("active"))
            .addParameter("type", new CodeType("event-notification"));
    status.setId(id);
    Parameters.ParametersParameterComponent event =
        status.addParameter().setName("notification-event");
    event
        .addPart()
        .setName("event-number")
        .setValue(new StringType(String.valueOf(at.toEpochMilli())));
    event.addPart().setName("timestamp").setValue(Fhir.instant(at));
    event.addPart().setName("focus").setValue(new Reference(task));

    Bundle bundle =
        new Bundle().setType(Bundle.BundleType.HISTORY).setTimestampElement(Fhir.instant(at));
    bundle.setId(id);
    entry(bundle, "urn:uuid:" + id, Bundle.HTTPVerb.GET, subscription + "/$status")
        .setResource(status);
    entry(bundle, task, Bundle.HTTPVerb.PUT, "Task/" + taskId);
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
