package io.referralgateway.format.fhir.write;

import static java.util.Objects.requireNonNullElse;

import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.Subscription;

/**
 * Gravity's subscription topics, and what a Subscription says of them in the extensions of the
 * subscriptions backport.
 */
public enum Topic {
  TASK("Task", "Task"),
  SERVICE_REQUEST("Servicerequest", "ServiceRequest");

  public static final String BACKPORT =
      "http://hl7.org/fhir/uv/subscriptions-backport/StructureDefinition/";

  private final String url;
  private final String resourceType;

  Topic(String name, String resourceType) {
    this.url = "http://hl7.org/fhir/us/sdoh-clinicalcare/SubscriptionTopic/" + name;
    this.resourceType = resourceType;
  }

  public String url() {
    return url;
  }

  public String resourceType() {
    return resourceType;
  }

  /** Empty for a Subscription of R4's own kind, whose criteria are a search. */
  public static Optional<Topic> of(Subscription subscription) {
    return Arrays.stream(values())
        .filter(topic -> topic.url.equalsIgnoreCase(subscription.getCriteria()))
        .findFirst();
  }

  /** The searches that a resource must all meet, each with or without its type. */
  public static List<String> filtersOf(Subscription subscription) {
    return texts(subscription.getCriteriaElement(), "backport-filter-criteria");
  }

  /** How much of the resource a notification has: empty, id-only or full-resource. */
  public static String contentOf(Subscription subscription) {
    return texts(subscription.getChannel().getPayloadElement(), "backport-payload-content").stream()
        .findFirst()
        .orElse("id-only");
  }

  private static List<String> texts(Element element, String extension) {
    return element.getExtensionsByUrl(BACKPORT + extension).stream()
        .map(
            each -> each.hasValue() ? requireNonNullElse(each.getValue().primitiveValue(), "") : "")
        .toList();
  }
}
