package io.referralgateway.channel;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import com.google.common.collect.MapMaker;
import com.nimbusds.jose.jwk.JWK;
import com.nimbusds.jose.jwk.JWKSet;
import com.nimbusds.jose.jwk.source.ImmutableJWKSet;
import io.referralgateway.config.keys.SigningKeys;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.PartnerSettings;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.commons.lang3.StringUtils;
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
import org.springframework.security.oauth2.client.endpoint.JwtBearerGrantRequest;
import org.springframework.security.oauth2.client.endpoint.NimbusJwtClientAuthenticationParametersConverter;
import org.springframework.security.oauth2.client.endpoint.OAuth2ClientCredentialsGrantRequest;
import org.springframework.security.oauth2.client.endpoint.RestClientClientCredentialsTokenResponseClient;
import org.springframework.security.oauth2.client.endpoint.RestClientJwtBearerTokenResponseClient;
import org.springframework.security.oauth2.client.http.OAuth2ErrorResponseErrorHandler;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.core.AuthorizationGrantType;
import org.springframework.security.oauth2.core.ClientAuthenticationMethod;
import org.springframework.security.oauth2.core.OAuth2AccessToken;
import org.springframework.security.oauth2.core.OAuth2AuthorizationException;
import org.springframework.security.oauth2.core.endpoint.OAuth2AccessTokenResponse;
import org.springframework.security.oauth2.core.http.converter.OAuth2AccessTokenResponseHttpMessageConverter;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.JwsHeader;
import org.springframework.security.oauth2.jwt.Jwt;
import org.springframework.security.oauth2.jwt.JwtClaimsSet;
import org.springframework.security.oauth2.jwt.JwtEncoderParameters;
import org.springframework.security.oauth2.jwt.NimbusJwtEncoder;
import org.springframework.web.client.ResourceAccessException;
import org.springframework.web.client.RestClient;

/** Gets OAuth tokens, and keeps each until shortly before it expires. */
public final class OAuthTokens {
  /** The token endpoint gave none. The message is safe to log. */
  public static final class NoTokenException extends RuntimeException {
    NoTokenException(String message) {
      super(message, null, false, false);
    }
  }

  private static final Duration MARGIN = Duration.ofSeconds(30);
  private static final Duration ASSERTION_LIFE = Duration.ofMinutes(5);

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

  private final Settings settings;

  /** A token goes with the very settings that it was got under. */
  private final Map<PartnerSettings.OAuth, OAuth2AccessToken> tokens =
      new MapMaker().weakKeys().makeMap();

  public OAuthTokens(Settings settings) {
    this.settings = settings;
  }

  /**
   * Two threads may both ask for a token. That is cheaper than making others wait.
   *
   * @param key where the settings stand in the configuration
   */
  public String token(PartnerSettings.OAuth oauth, String key, Supplier<SSLContext> tls) {
    OAuth2AccessToken token = tokens.get(oauth);
    if (token == null
        || token.getExpiresAt() == null
        || token.getExpiresAt().minus(MARGIN).isBefore(Instant.now())) {
      token = request(oauth, key, tls.get());
      tokens.put(oauth, token);
    }
    return token.getTokenValue();
  }

  /** The token endpoint without its query, which may have a key. */
  public static URI addressOf(PartnerSettings.OAuth oauth) {
    return URI.create(
        StringUtils.substringBefore(requireNonNull(oauth.tokenUrl()).toString(), '?'));
  }

  /** Drops a token that was refused. */
  public void forget(PartnerSettings.OAuth oauth) {
    tokens.remove(oauth);
  }

  private OAuth2AccessToken request(PartnerSettings.OAuth oauth, String key, SSLContext tls) {
    try (CloseableHttpClient http = newClient(tls)) {
      return Deadline.within(
              settings,
              0,
              () -> http.close(CloseMode.IMMEDIATE),
              unused ->
                  switch (oauth.grant()) {
                    case CLIENT_CREDENTIALS -> byClientCredentials(oauth, restClient(http));
                    case JWT_BEARER -> byJwtBearer(oauth, restClient(http));
                  })
          .getAccessToken();
    } catch (IOException | OAuth2AuthorizationException e) {
      String address = settings.wayTo(addressOf(oauth));
      throw new NoTokenException(
          key
              + ".token-url gave no token"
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

  private static ClientRegistration.Builder registration(
      PartnerSettings.OAuth oauth, AuthorizationGrantType grant) {
    return ClientRegistration.withRegistrationId("gateway")
        .authorizationGrantType(grant)
        .clientId(oauth.clientId())
        .tokenUri(requireNonNull(oauth.tokenUrl()).toString());
  }

  private static OAuth2AccessTokenResponse byClientCredentials(
      PartnerSettings.OAuth oauth, RestClient http) {
    ClientRegistration.Builder registration =
        registration(oauth, AuthorizationGrantType.CLIENT_CREDENTIALS)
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
    if (oauth.audience() != null) {
      client.setParametersCustomizer(form -> form.set("audience", oauth.audience()));
    }
    client.setRestClient(http);
    return client.getTokenResponse(new OAuth2ClientCredentialsGrantRequest(registration.build()));
  }

  /** The assertion is all that identifies the client, and it has the scope, as Google asks. */
  private static OAuth2AccessTokenResponse byJwtBearer(
      PartnerSettings.OAuth oauth, RestClient http) {
    Instant now = Instant.now();
    JwtClaimsSet.Builder claims =
        JwtClaimsSet.builder()
            .issuer(oauth.clientId())
            .subject(requireNonNullElse(oauth.subject(), oauth.clientId()))
            .audience(
                List.of(requireNonNullElse(oauth.audience(), String.valueOf(oauth.tokenUrl()))))
            .issuedAt(now)
            .expiresAt(now.plus(ASSERTION_LIFE));
    if (!oauth.scope().isBlank()) {
      claims.claim("scope", oauth.scope());
    }
    Jwt assertion =
        new NimbusJwtEncoder(new ImmutableJWKSet<>(new JWKSet(SigningKeys.read(oauth))))
            .encode(
                JwtEncoderParameters.from(
                    JwsHeader.with(SignatureAlgorithm.RS256).type("JWT").build(), claims.build()));
    RestClientJwtBearerTokenResponseClient client = new RestClientJwtBearerTokenResponseClient();
    client.setParametersCustomizer(form -> form.remove("client_id"));
    client.setRestClient(http);
    return client.getTokenResponse(
        new JwtBearerGrantRequest(
            registration(oauth, AuthorizationGrantType.JWT_BEARER)
                .clientAuthenticationMethod(ClientAuthenticationMethod.NONE)
                .build(),
            assertion));
  }

  /**
   * Tokens are asked for rarely, so each request has a client of its own, with the certificates of
   * that moment.
   */
  private CloseableHttpClient newClient(SSLContext tls) {
    Timeout timeout = Timeout.of(settings.delivery().timeout());
    return HttpClients.custom()
        .setRoutePlanner(new SystemDefaultRoutePlanner(null))
        .setDefaultCredentialsProvider(new SystemDefaultCredentialsProvider())
        .disableRedirectHandling()
        .setRetryStrategy(ONCE_MORE_IF_CLOSED)
        .setConnectionManager(
            PoolingHttpClientConnectionManagerBuilder.create()
                .setTlsSocketStrategy(new DefaultClientTlsStrategy(tls))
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
}
