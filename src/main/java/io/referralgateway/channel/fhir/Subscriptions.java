package io.referralgateway.channel.fhir;

import ca.uhn.fhir.util.UrlUtil;
import com.google.common.collect.Maps;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedSearch;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * A hosted partner's FHIR R4 rest-hook subscriptions. They choose which Tasks it is told of, and in
 * what form. The address always comes from the configuration.
 */
@Component
public final class Subscriptions {
  private static final int MOST = 20;

  /** The gateway sets these itself, or they could steer the request. */
  private static final Pattern HEADER =
      Pattern.compile(
          "(?i)(?!(host|content-[\\w-]+|transfer-encoding|connection|upgrade|expect|te|trailer|proxy-[\\w-]+):)[\\w-]+:"
              + " *[ -~]*");

  private final Database database;
  private final HostedStore hosted;
  private final GuideValidators validators;

  Subscriptions(Database database, HostedStore hosted, GuideValidators validators) {
    this.database = database;
    this.hosted = hosted;
    this.validators = validators;
  }

  /** Stores one that has an id, new or not. */
  public Resource save(Partner partner, Subscription subscription, @Nullable String ifMatch) {
    requireSupported(partner, subscription);
    subscription
        .setStatus(
            subscription.getStatus() == Subscription.SubscriptionStatus.OFF
                ? Subscription.SubscriptionStatus.OFF
                : Subscription.SubscriptionStatus.ACTIVE)
        .setError(null);
    List<Finding> errors = Finding.errors(validators.of(Guides.of(partner)).check(subscription));
    require(errors.isEmpty(), "Subscription", "not valid: " + Finding.summary(errors));
    return database.write(
        () -> {
          Optional<Resource> before =
              hosted.read(partner.id(), "Subscription", subscription.getIdPart());
          if (ifMatch != null
              && before
                  .filter(stored -> stored.getMeta().getVersionId().equals(ifMatch))
                  .isEmpty()) {
            throw new Refusal(
                Refusal.Kind.STALE_VERSION,
                "If-Match",
                "the Subscription has changed since that version");
          }
          require(
              before.isPresent() || all(partner).size() < MOST,
              "Subscription",
              "a partner may have " + MOST + " at most; delete one first");
          hosted.put(partner.id(), subscription, Instant.now());
          return hosted.read(partner.id(), "Subscription", subscription.getIdPart()).orElseThrow();
        });
  }

  public void delete(Partner partner, String id) {
    database.run(() -> hosted.delete(partner.id(), "Subscription", id));
  }

  /** Those that are neither turned off nor past their end. */
  List<Subscription> inForce(Partner partner) {
    return all(partner).stream()
        .filter(
            each ->
                each.getStatus() == Subscription.SubscriptionStatus.ACTIVE
                    && (!each.hasEnd() || each.getEnd().toInstant().isAfter(Instant.now())))
        .toList();
  }

  /** The Task as it now stands, if it meets the subscription's criteria. */
  Optional<Resource> match(Partner partner, Subscription subscription, String taskId) {
    return search(partner, subscription)
        .where(Map.of("_id", new String[] {taskId}))
        .page(null, 0, 1)
        .resources()
        .stream()
        .findFirst();
  }

  private List<Subscription> all(Partner partner) {
    return hosted
        .search(partner.id(), "Subscription")
        .page(null, 0, Integer.MAX_VALUE - 1)
        .resources()
        .stream()
        .map(Subscription.class::cast)
        .toList();
  }

  private HostedSearch search(Partner partner, Subscription subscription) {
    return hosted
        .search(partner.id(), "Task")
        .where(
            Maps.filterKeys(
                UrlUtil.parseQueryString(
                    StringUtils.substringAfter(subscription.getCriteria(), '?')),
                name -> !name.equals("_format")));
  }

  private void requireSupported(Partner partner, Subscription subscription) {
    Subscription.SubscriptionChannelComponent channel = subscription.getChannel();
    require(
        channel.getType() == Subscription.SubscriptionChannelType.RESTHOOK,
        "Subscription.channel.type",
        "only rest-hook is supported");
    require(
        partner
            .fhir()
            .map(PartnerSettings.FhirLink::notifyUrl)
            .filter(
                url ->
                    StringUtils.stripEnd(url.toString(), "/")
                        .equals(StringUtils.stripEnd(channel.getEndpoint(), "/")))
            .isPresent(),
        "Subscription.channel.endpoint",
        "it must be the address that the gateway's operator has set as "
            + partner.key("fhir.notify-url"));
    require(
        Fhir.text(channel.getPayloadElement()).matches("(application/(fhir\\+)?(json|xml))?"),
        "Subscription.channel.payload",
        "give application/fhir+json, application/fhir+xml, or none");
    require(
        channel.getHeader().stream()
            .allMatch(header -> HEADER.matcher(Fhir.text(header)).matches()),
        "Subscription.channel.header",
        "each is \"Name: value\" in ASCII, and says nothing of the host, the connection or the"
            + " content");
    require(
        Fhir.text(subscription.getCriteriaElement()).matches("Task(\\?.*)?"),
        "Subscription.criteria",
        "it must be a search for Tasks, such as Task?status=requested");
    require(
        !subscription.hasModifierExtension()
            && !subscription.getCriteriaElement().hasExtension()
            && !channel.getPayloadElement().hasExtension(),
        "Subscription",
        "the extensions of topic-based subscriptions are not supported");
    try {
      var unused = search(partner, subscription);
    } catch (IllegalArgumentException badEscape) {
      require(false, "Subscription.criteria", "it is not encoded as a URL's query is");
    }
  }

  private static void require(boolean condition, String field, String otherwise) {
    if (!condition) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, field, otherwise);
    }
  }
}
