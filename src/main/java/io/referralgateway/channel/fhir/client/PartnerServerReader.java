package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.PartnerCalls;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Spool;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.HttpEntityEnclosingRequestBase;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.client.methods.HttpPut;
import org.apache.http.client.methods.HttpRequestBase;
import org.apache.http.client.utils.URIUtils;
import org.apache.http.entity.ContentType;
import org.apache.http.entity.StringEntity;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.springframework.stereotype.Component;

/** Reads from a partner's configured server. A link in a message never leads anywhere else. */
@Component
public final class PartnerServerReader {
  private static final Pattern RESOURCE =
      Pattern.compile(
          "[A-Z][A-Za-z]+/(?!\\.+(/|$))[A-Za-z0-9.-]{1,64}(/_history/[A-Za-z0-9-]{1,64})?");
  private static final String FHIR_JSON = "application/fhir+json";

  private final Settings settings;
  private final PartnerCalls calls;
  private final PartnerCredentials credentials;
  private final ServerIdTranslator serverIds;
  private final LargeMessageSemaphore largeMessages;

  PartnerServerReader(
      Setup setup,
      PartnerCalls calls,
      PartnerCredentials credentials,
      ServerIdTranslator serverIds,
      LargeMessageSemaphore largeMessages) {
    this.settings = setup.settings();
    this.calls = calls;
    this.credentials = credentials;
    this.serverIds = serverIds;
    this.largeMessages = largeMessages;
  }

  /**
   * The resource that a link names, if the link is relative or on the partner's server and the
   * server gives it.
   *
   * @throws PartnerServerFailure if the server may give it later
   */
  public Optional<Resource> read(Partner partner, String link) {
    Optional<String> base = partner.fhir().flatMap(PartnerSettings.FhirLink::server);
    String path =
        base.filter(found -> link.startsWith(found + "/"))
            .map(found -> link.substring(found.length() + 1))
            .orElse(link);
    if (base.isEmpty() || !RESOURCE.matcher(path).matches()) {
      return Optional.empty();
    }
    try {
      Optional<Resource> found =
          call(partner, new HttpGet(base.get() + "/" + serverIds.theirs(partner, path)))
              .filter(resource -> path.startsWith(resource.fhirType() + "/"));
      found.ifPresent(resource -> serverIds.putInOurTerms(partner, resource));
      return found;
    } catch (PartnerServerFailure failure) {
      if (failure.status() != 501 && (failure.isTransient() || failure.status() == 401)) {
        throw failure;
      }
      return Optional.empty();
    }
  }

  /** Whether the server says that nothing is at a relative link. */
  public boolean lacks(Partner partner, String link) {
    try {
      if (RESOURCE.matcher(link).matches()) {
        call(partner, new HttpGet(base(partner) + "/" + link));
      }
      return false;
    } catch (PartnerServerFailure failure) {
      if (failure.isTransient()) {
        throw failure;
      }
      return failure.status() == 404;
    }
  }

  /** Like {@link #search}, but the server is asked to refuse a parameter that it does not know. */
  public Bundle searchStrictly(Partner partner, String query) {
    HttpGet get = new HttpGet(base(partner) + "/" + query.replace("|", "%7C"));
    get.setHeader("Prefer", "handling=strict");
    return page(partner, get);
  }

  /** The first page of a search, such as {@code Task?status=requested}. */
  public Bundle search(Partner partner, String query) {
    return page(partner, base(partner) + "/" + query);
  }

  /**
   * The next page of a search for that type, if there is one. A server behind a proxy gives links
   * under a name of its own, so of those only the query is used, on the configured base.
   */
  public Optional<Bundle> next(Partner partner, String type, Bundle page) {
    return Optional.ofNullable(page.getLink("next"))
        .map(Bundle.BundleLinkComponent::getUrl)
        .map(
            url ->
                page(
                    partner,
                    onBase(base(partner), type, url).replace("|", "%7C").replace(" ", "%20")));
  }

  private static String onBase(String base, String type, String url) {
    String path = StringUtils.substringBefore(url, '?');
    if ((path.startsWith(base + "/") || path.equals(base))
        && !path.matches("(?i).*(\\.\\.|%2e|%2f|\\\\).*")) {
      return url;
    }
    String query = StringUtils.substringAfter(url, '?');
    if (query.isEmpty()) {
      throw new PartnerServerFailure(
          "its link to the next page leads away from the configured server and has no query, so it"
              + " cannot be followed");
    }
    return base
        + (path.isEmpty() || path.matches("(.*/)?" + type + "(/|/_search)?") ? "/" + type : "")
        + "?"
        + query;
  }

  /**
   * Posts a notification to the partner's {@code fhir.notify-url}, in the form that the channel
   * asks for.
   */
  public void post(
      Partner partner, Subscription.SubscriptionChannelComponent channel, Bundle notification) {
    HttpPost post = new HttpPost(notifyUrl(partner));
    post.setEntity(
        encoded(notification, Texts.first(Fhir.text(channel.getPayloadElement()), FHIR_JSON)));
    callWithHeaders(partner, channel, post);
  }

  /**
   * A notification of FHIR R4's rest-hook channel: an empty POST, or with a payload an update, for
   * which the address is a base. The channel's own endpoint is never used.
   */
  public void notify(
      Partner partner, Subscription.SubscriptionChannelComponent channel, Resource resource) {
    String address = notifyUrl(partner);
    HttpEntityEnclosingRequestBase request =
        channel.hasPayload()
            ? new HttpPut(StringUtils.stripEnd(address, "/") + "/" + ResourceSet.keyOf(resource))
            : new HttpPost(address);
    if (channel.hasPayload()) {
      request.setEntity(encoded(resource, channel.getPayload()));
    }
    callWithHeaders(partner, channel, request);
  }

  private static String notifyUrl(Partner partner) {
    return requireNonNull(partner.fhir().orElseThrow().notifyUrl()).toString();
  }

  private static StringEntity encoded(Resource resource, String type) {
    return new StringEntity(
        type.endsWith("xml")
            ? Fhir.context().newXmlParser().encodeResourceToString(resource)
            : Fhir.json(resource),
        ContentType.create(type, UTF_8));
  }

  private void callWithHeaders(
      Partner partner, Subscription.SubscriptionChannelComponent channel, HttpRequestBase request) {
    channel.getHeader().stream()
        .map(Fhir::text)
        .forEach(
            header ->
                request.addHeader(
                    StringUtils.substringBefore(header, ':'),
                    StringUtils.substringAfter(header, ':').strip()));
    call(partner, request);
  }

  private static String base(Partner partner) {
    return partner.fhir().flatMap(PartnerSettings.FhirLink::server).orElseThrow();
  }

  private Bundle page(Partner partner, String url) {
    return page(partner, new HttpGet(url));
  }

  private Bundle page(Partner partner, HttpGet get) {
    get.setHeader(
        "Cache-Control",
        "no-cache"); // HAPI servers otherwise repeat a search's result for a minute.
    return call(partner, get)
        .filter(Bundle.class::isInstance)
        .map(Bundle.class::cast)
        .orElseThrow(() -> new PartnerServerFailure("the answer to a search is no Bundle"));
  }

  /** Gives the resource in the answer to a GET. */
  @CanIgnoreReturnValue
  private Optional<Resource> call(Partner partner, HttpRequestBase request) {
    request.setHeader("Accept", FHIR_JSON);
    try (PartnerCalls.Response response =
        calls.call(partner, credentials.authorized(partner, request))) {
      int status = response.status();
      if (status == 401) {
        credentials.forget(partner);
      }
      if (status >= 300) {
        throw new PartnerServerFailure(
            "the partner answered HTTP " + status, status, response.pause(), null);
      }
      return request instanceof HttpGet ? parse(response.body()) : Optional.empty();
    } catch (IOException e) {
      // The rest of the address may have a patient's number.
      String server = settings.wayTo(URI.create(URIUtils.extractHost(request.getURI()).toURI()));
      throw new PartnerServerFailure(
          String.valueOf(ConnectionFault.of(e, server).orElseThrow().getMessage()),
          0,
          Duration.ZERO,
          e);
    }
  }

  private Optional<Resource> parse(Spool body) throws IOException {
    try (LargeMessageSemaphore.Turn unused =
        largeMessages
            .enterWithin(body.isLarge() ? body.size() : 0, settings.limits().stalledFrame())
            .orElseThrow(
                () ->
                    new PartnerServerFailure(
                        "its answer was not read, since other large messages fill"
                            + " gateway.limits.large-messages"))) {
      return PartnerHttp.resource(PartnerHttp.text(body.read()));
    }
  }
}
