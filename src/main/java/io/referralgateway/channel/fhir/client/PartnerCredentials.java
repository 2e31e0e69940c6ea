package io.referralgateway.channel.fhir.client;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.collect.MapMaker;
import com.nimbusds.jose.jwk.JWK;
import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.SigningKeys;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.util.Map;
import java.util.Optional;
import org.apache.hc.client5.http.HttpRequestRetryStrategy;
import org.apache.hc.client5.http.config.ConnectionConfig;
import org.apache.hc.client5.http.impl.DefaultHttpRequestRetryStrategy;
import org.apache.hc.client5.http.impl.auth.SystemDefaultCredentialsProvider;
import org.apache.hc.client5.http.impl.classic.CloseableHttpClient;
import org.apache.hc.client5.http.impl.classic.HttpClients;
import org.apache.hc.client5.http.impl.io.PoolingHttpClientConnectionManagerBuilder;
import org.apache.hc.client5.http.impl.routing.SystemDefaultRoutePlanner;
import org.apache.hc.client5.http.ssl.DefaultClientTlsStrategy;
import org.apache.hc.core5.http.HttpRequest;
import org.apache.hc.core5.http.HttpResponse;
import org.apache.hc.core5.http.protocol.HttpContext;
import org.apache.hc.core5.io.CloseMode;
import org.apache.hc.core5.util.TimeValue;
import org.apache.hc.core5.util.Timeout;
import org.springframework.http.client.HttpComponentsClientHttpRequestFactory;
import org.springframework.http.converter.FormHttpMessageConverter;
import org.springframework.security.oauth2.client.endpoint.NimbusJwtClientAuthenticationParametersConverter;
import org.springframework.security.oauth2.client.endpoint.OAuth2ClientCredentialsGrantRequest;
import org.springframework.security.oauth2.client.endpoint.RestClientClientCredentialsTokenResponseClient;
import org.springframework.security.oauth2.client.http.OAuth2ErrorResponseErrorHandler;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2AuthorizationException;
import org.springframework.security.oauth2.core.http.converter.OAuth2AccessTokenResponseHttpMessageConverter;
import org.springframework.stereotype.Component;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;

/** The bearer token for each partner's server: a configured one, or one got by OAuth and kept. */
@Component
public final class PartnerCredentials {
  /** A token is renewed this long before it ends. */
  private static final Duration MARGIN = Duration.ofSeconds(30);

  /** Asking for a token twice does no harm, though it is a POST. */
  private static final HttpRequestRetryStrategy ONCE_MORE_IF_CLOSED =
      new DefaultHttpRequestRetryStrategy(1, TimeValue.ZERO_MILLISECONDS) {
        @Override
        protected boolean handleAsIdempotent(HttpRequest request) {
          return true;
        }

        @Override
        public boolean retryRequest(HttpResponse response, int tries, HttpContext context) {
          return false;
        }
      };

  private final Setup setup;

  /** A token goes with the settings that it was got under. */
  private final Map<Partner, OAuth2AccessToken> tokens = new MapMaker().weakKeys().makeMap();

  PartnerCredentials(Setup setup) {
    this.setup = setup;
  }

  /**
   * Tokens are asked for rarely, so each request has a client of its own, with the certificates of
   * that moment.
   */
  private CloseableHttpClient newClient(Partner partner) {
    Timeout timeout = Timeout.of(setup.settings().delivery().timeout());
    return HttpClients.custom()
        .setRoutePlanner(new SystemDefaultRoutePlanner(null))
        .setDefaultCredentialsProvider(new SystemDefaultCredentialsProvider())
        .disableRedirectHandling()
        .setRetryStrategy(ONCE_MORE_IF_CLOSED)
        .setConnectionManager(
            PoolingHttpClientConnectionManagerBuilder.create()
                .setTlsSocketStrategy(
                    new DefaultClientTlsStrategy(
                        setup.tls().contextOf(partner.credentials().sslBundle())))
                .setDefaultConnectionConfig(
                    ConnectionConfig.custom()
                        .setConnectTimeout(timeout)
                        .setSocketTimeout(timeout)
                        .build())
                .build())
        .build();
  }

  private static RestClient restClient(CloseableHttpClient http) {
    return RestClient.builder()
        .requestFactory(new HttpComponentsClientHttpRequestFactory(http))
        .configureMessageConverters(
            converters ->
                converters
                    .addCustomConverter(new FormHttpMessageConverter())
                    .addCustomConverter(new OAuth2AccessTokenResponseHttpMessageConverter()))
        .defaultStatusHandler(new OAuth2ErrorResponseErrorHandler())
        .build();
  }

  /** The value of the Authorization header, if the partner's server needs one. */
  public Optional<String> authorization(Partner partner) {
    PartnerSettings.FhirLink link = partner.fhir().orElseThrow();
    return Optional.ofNullable(link.oauth())
        .map(oauth -> token(partner, oauth))
        .or(() -> Optional.ofNullable(link.sendToken()).map(Secret::reveal))
        .map(token -> "Bearer " + token);
  }

  /** Drops a token that was refused. Says whether the next call will have a new one. */
  public boolean forget(Partner partner) {
    tokens.remove(partner);
    return partner.fhir().map(PartnerSettings.FhirLink::oauth).isPresent();
  }

  /** Two threads may both ask for a token. That is cheaper than making other partners wait. */
  private String token(Partner partner, PartnerSettings.OAuth oauth) {
    OAuth2AccessToken token = tokens.get(partner);
    if (token == null
        || token.getExpiresAt() == null
        || token.getExpiresAt().minus(MARGIN).isBefore(Instant.now())) {
      token = request(partner, oauth);
      tokens.put(partner, token);
    }
    return token.getTokenValue();
  }

  private OAuth2AccessToken request(Partner partner, PartnerSettings.OAuth oauth) {
    ClientRegistration.Builder registration =
        ClientRegistration.withRegistrationId(partner.id())
            .authorizationGrantType(AuthorizationGrantType.CLIENT_CREDENTIALS)
            .clientId(oauth.clientId())
            .tokenUri(requireNonNull(oauth.tokenUrl()).toString())
            .scope(Splitter.on(' ').omitEmptyStrings().splitToList(oauth.scope()));
    RestClientClientCredentialsTokenResponseClient client =
        new RestClientClientCredentialsTokenResponseClient();

    if (oauth.clientSecret() != null) {
      registration
          .clientAuthenticationMethod(ClientAuthenticationMethod.CLIENT_SECRET_BASIC)
          .clientSecret(oauth.clientSecret().reveal());
    } else {
      JWK key = SigningKeys.read(oauth);
      NimbusJwtClientAuthenticationParametersConverter<OAuth2ClientCredentialsGrantRequest>
          assertion = new NimbusJwtClientAuthenticationParametersConverter<>(unused -> key);
      assertion.setJwtClientAssertionCustomizer(jwt -> jwt.getHeaders().type("JWT"));
      registration.clientAuthenticationMethod(ClientAuthenticationMethod.PRIVATE_KEY_JWT);
      client.addParametersConverter(assertion);
    }
    try (CloseableHttpClient http = newClient(partner)) {
      client.setRestClient(restClient(http));
      OAuth2ClientCredentialsGrantRequest grant =
          new OAuth2ClientCredentialsGrantRequest(registration.build());
      return Deadline.within(
          setup.settings(),
          0,
          () -> http.close(CloseMode.IMMEDIATE),
          unused -> client.getTokenResponse(grant).getAccessToken());
    } catch (IOException | OAuth2AuthorizationException e) {
      String address = setup.settings().wayTo(oauth.tokenUrl());
      throw new PartnerServerFailure(
          partner.key("fhir.oauth.token-url")
              + " gave no token"
              + (e instanceof OAuth2AuthorizationException refused
                      && !(e.getCause() instanceof ResourceAccessException)
                  ? " (%s) at %s; check that address, and the client's id, secret or key, and scope"
                      .formatted(refused.getError().getErrorCode().replaceAll("\\W", ""), address)
                  : ": "
                      + ConnectionFault.of(e, address)
                          .map(DeliveryFailure::getMessage)
                          .orElse(address + " gave no answer")));
    }
  }
}
