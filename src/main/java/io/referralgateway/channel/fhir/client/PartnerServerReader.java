package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.CloseableHttpResponse;
import org.apache.http.client.methods.HttpEntityEnclosingRequestBase;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.client.methods.HttpPut;
import org.apache.http.client.methods.HttpRequestBase;
import org.apache.http.client.utils.URIUtils;
import org.apache.http.entity.ContentType;
import org.apache.http.entity.StringEntity;
import org.apache.http.impl.client.CloseableHttpClient;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Subscription;
import org.springframework.stereotype.Component;

/** Reads from a partner's configured server. A link in a message never leads anywhere else. */
@Component
public final class PartnerServerReader implements AutoCloseable {
  private static final Pattern RESOURCE =
      Pattern.compile(
          "[A-Z][A-Za-z]+/(?!\\.+(/|$))[A-Za-z0-9.-]{1,64}(/_history/[A-Za-z0-9-]{1,64})?");
  private static final String FHIR_JSON = "application/fhir+json";

  /**
   * By SSL bundle, so that no partner gets a connection that was made with another's certificate.
   */
  private final Map<String, CloseableHttpClient> clients = new ConcurrentHashMap<>();

  private final Setup setup;
  private final PartnerCredentials credentials;
  private final int limit;
  private final ServerIdTranslator serverIds;

  PartnerServerReader(Setup setup, PartnerCredentials credentials, ServerIdTranslator serverIds) {
    this.serverIds = serverIds;
    this.setup = setup;
    this.credentials = credentials;
    this.limit = setup.settings().maxMessageBytes();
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
          PartnerHttp.resource(
                  call(partner, new HttpGet(base.get() + "/" + serverIds.theirs(partner, path))))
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

  public void post(Partner partner, URI address, Resource resource) {
    HttpPost post = new HttpPost(address);
    post.setEntity(new StringEntity(Fhir.json(resource), ContentType.create(FHIR_JSON, UTF_8)));
    call(partner, post);
  }

  /**
   * A notification of FHIR R4's rest-hook channel: an empty POST, or with a payload an update, for
   * which the address is a base. The channel's own endpoint is never used.
   */
  public void notify(
      Partner partner, Subscription.SubscriptionChannelComponent channel, Resource resource) {
    String address = requireNonNull(partner.fhir().orElseThrow().notifyUrl()).toString();
    HttpEntityEnclosingRequestBase request =
        channel.hasPayload()
            ? new HttpPut(StringUtils.stripEnd(address, "/") + "/" + ResourceSet.keyOf(resource))
            : new HttpPost(address);
    if (channel.hasPayload()) {
      String body =
          channel.getPayload().endsWith("xml")
              ? Fhir.context().newXmlParser().encodeResourceToString(resource)
              : Fhir.json(resource);
      request.setEntity(new StringEntity(body, ContentType.create(channel.getPayload(), UTF_8)));
    }
    channel.getHeader().stream()
        .map(Fhir::text)
        .forEach(
            header ->
                request.addHeader(
                    StringUtils.substringBefore(header, ':'),
                    StringUtils.substringAfter(header, ':').strip()));
    call(partner, request);
  }

  @Override
  public void close() throws IOException {
    for (CloseableHttpClient client : clients.values()) {
      client.close();
    }
  }

  private static String base(Partner partner) {
    return partner.fhir().flatMap(PartnerSettings.FhirLink::server).orElseThrow();
  }

  private Bundle page(Partner partner, String url) {
    HttpGet get = new HttpGet(url);
    get.setHeader(
        "Cache-Control",
        "no-cache"); // HAPI servers otherwise repeat a search's result for a minute.
    return PartnerHttp.resource(call(partner, get))
        .filter(Bundle.class::isInstance)
        .map(Bundle.class::cast)
        .orElseThrow(() -> new PartnerServerFailure("the answer to a search is no Bundle"));
  }

  private String call(Partner partner, HttpRequestBase request) {
    request.setHeader("Accept", FHIR_JSON);
    credentials
        .authorization(partner)
        .ifPresent(value -> request.setHeader("Authorization", value));
    String bundle = partner.settings().sslBundle();
    CloseableHttpClient client =
        clients.computeIfAbsent(
            requireNonNullElse(bundle, ""), unused -> PartnerHttp.client(setup, bundle).build());
    try (CloseableHttpResponse response = client.execute(request)) {
      int status = response.getStatusLine().getStatusCode();
      if (status == 401) {
        credentials.forget(partner);
      }
      if (status >= 300) {
        throw new PartnerServerFailure(
            "the partner answered HTTP " + status, status, PartnerHttp.pause(response), null);
      }
      return PartnerHttp.body(response, limit);
    } catch (IOException e) {
      // The rest of the address may have a patient's number.
      String server =
          setup.settings().wayTo(URI.create(URIUtils.extractHost(request.getURI()).toURI()));
      throw new PartnerServerFailure(
          String.valueOf(ConnectionFault.of(e, server).orElseThrow().getMessage()),
          0,
          Duration.ZERO,
          e);
    }
  }
}
