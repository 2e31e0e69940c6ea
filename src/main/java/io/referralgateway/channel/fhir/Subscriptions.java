package io.referralgateway.channel.fhir;

import ca.uhn.fhir.util.UrlUtil;
import com.google.common.collect.Maps;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.NotificationWriter;
import io.referralgateway.format.fhir.write.Topic;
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
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * A hosted partner's rest-hook subscriptions, by a search as in R4 or by one of Gravity's topics.
 * They choose what it is told of, and in what form. The address always comes from the
 * configuration.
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
  private final PartnerServerReader servers;
  private final Settings settings;

  Subscriptions(
      Database database,
      HostedStore hosted,
      GuideValidators validators,
      PartnerServerReader servers,
      Setup setup) {
    this.servers = servers;
    this.settings = setup.settings();
    this.database = database;
    this.hosted = hosted;
    this.validators = validators;
  }

  /**
   * Stores one that has an id, new or not. One to a topic is active once its endpoint has taken a
   * handshake.
   */
  public Resource save(Partner partner, Subscription subscription, @Nullable String ifMatch) {
    requireSupported(partner, subscription);
    if (subscription.getStatus() == Subscription.SubscriptionStatus.OFF) {
      return store(partner, subscription.setError(null), ifMatch);
    }
    if (Topic.of(subscription).isEmpty()) {
      return store(
          partner,
          subscription.setStatus(Subscription.SubscriptionStatus.ACTIVE).setError(null),
          ifMatch);
    }
    String version =
        store(
                partner,
                subscription.setStatus(Subscription.SubscriptionStatus.REQUESTED).setError(null),
                ifMatch)
            .getMeta()
            .getVersionId();
    try {
      servers.post(
          partner,
          subscription.getChannel(),
          NotificationWriter.handshake(
              base(), subscription, hosted.eventsOf(partner.id(), subscription.getIdPart())));
      subscription.setStatus(Subscription.SubscriptionStatus.ACTIVE);
    } catch (PartnerServerFailure failure) {
      subscription
          .setStatus(Subscription.SubscriptionStatus.ERROR)
          .setError("The handshake failed: " + failure.getMessage());
    }
    return store(partner, subscription, version);
  }

  public Bundle status(Partner partner, Subscription subscription) {
    return NotificationWriter.queryStatus(
        base(), subscription, hosted.eventsOf(partner.id(), subscription.getIdPart()));
  }

  private String base() {
    return settings.fhirBase().orElseThrow();
  }

  private Resource store(Partner partner, Subscription subscription, @Nullable String ifMatch) {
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

  /**
   * The Task or its ServiceRequest as it now stands, if it meets the subscription's criteria. The
   * topic of ServiceRequests has only changes, so it needs one since that time.
   */
  Optional<Resource> match(Partner partner, Subscription subscription, Task task, Instant since) {
    boolean ofRequests = Topic.of(subscription).equals(Optional.of(Topic.SERVICE_REQUEST));
    String id = ofRequests ? task.getFocus().getReferenceElement().getIdPart() : task.getIdPart();
    return search(partner, subscription)
        .where(Map.of("_id", new String[] {id}))
        .page(null, 0, 1)
        .resources()
        .stream()
        .filter(
            found ->
                !ofRequests
                    || (!found.getMeta().getVersionId().equals("1")
                        && !found.getMeta().getLastUpdated().toInstant().isBefore(since)))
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
    Optional<Topic> topic = Topic.of(subscription);
    String type = topic.map(Topic::resourceType).orElse("Task");
    HostedSearch search = hosted.search(partner.id(), type);
    for (String filter :
        topic.isPresent() ? Topic.filtersOf(subscription) : List.of(subscription.getCriteria())) {
      search.where(
          Maps.filterKeys(
              UrlUtil.parseQueryString(filter.replaceFirst("^" + type + "([?.]|$)", "")),
              name -> !name.equals("_format")));
    }
    return search;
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
    boolean byTopic = Topic.of(subscription).isPresent();
    require(
        byTopic || Fhir.text(subscription.getCriteriaElement()).matches("Task(\\?.*)?"),
        "Subscription.criteria",
        "it must be a search for Tasks, such as Task?status=requested, or the topic "
            + Topic.TASK.url()
            + " or "
            + Topic.SERVICE_REQUEST.url());
    require(
        !subscription.hasModifierExtension(),
        "Subscription.modifierExtension",
        "none is supported");
    require(
        byTopic
            || (!subscription.getCriteriaElement().hasExtension()
                && !channel.getPayloadElement().hasExtension()),
        "Subscription",
        "the extensions of topic-based subscriptions need a topic as the criteria");
    require(
        Topic.contentOf(subscription).matches("empty|id-only|full-resource"),
        "Subscription.channel.payload",
        "its content is empty, id-only or full-resource");
    require(
        Topic.filtersOf(subscription).stream().allMatch(filter -> filter.matches("[^=]+=.+")),
        "Subscription.criteria",
        "each filter is a search, such as Task?status=requested");
    require(
        !byTopic || !channel.hasExtension(Topic.BACKPORT + "backport-heartbeat-period"),
        "Subscription.channel",
        "the gateway sends no heartbeats");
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
