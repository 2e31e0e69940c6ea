package io.referralgateway.channel.fhir.client;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Splitter;
import com.google.common.base.Throwables;
import com.nimbusds.jose.jwk.JWK;
import io.referralgateway.config.Setup;
import io.referralgateway.config.SigningKeys;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.io.EOFException;
import java.net.ConnectException;
import java.net.SocketException;
import java.net.http.HttpClient;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import org.springframework.http.client.JdkClientHttpRequestFactory;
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
import org.springframework.web.client.RestClient;

/** The bearer token for each partner's server: a configured one, or one got by OAuth and kept. */
@Component
public final class PartnerCredentials {
  /** A token is renewed this long before it ends. */
  private static final Duration MARGIN = Duration.ofSeconds(30);

  private final Setup setup;
  private final Map<String, RestClient> clients = new ConcurrentHashMap<>();
  private final Map<String, OAuth2AccessToken> tokens = new ConcurrentHashMap<>();

  PartnerCredentials(Setup setup) {
    this.setup = setup;
  }

  private RestClient restClient(Partner partner) {
    Duration timeout = setup.settings().delivery().timeout();
    JdkClientHttpRequestFactory requests =
        new JdkClientHttpRequestFactory(
            HttpClient.newBuilder()
                .version(HttpClient.Version.HTTP_1_1)
                .connectTimeout(timeout)
                .sslContext(setup.tls().contextOf(partner.settings().sslBundle()))
                .build());
    requests.setReadTimeout(timeout);
    return RestClient.builder()
        .requestFactory(requests)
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
    tokens.remove(partner.id());
    return partner.fhir().map(PartnerSettings.FhirLink::oauth).isPresent();
  }

  /** Two threads may both ask for a token. That is cheaper than making other partners wait. */
  private String token(Partner partner, PartnerSettings.OAuth oauth) {
    OAuth2AccessToken token = tokens.get(partner.id());
    if (token == null
        || token.getExpiresAt() == null
        || token.getExpiresAt().minus(MARGIN).isBefore(Instant.now())) {
      token = request(partner, oauth);
      tokens.put(partner.id(), token);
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
    client.setRestClient(clients.computeIfAbsent(partner.id(), unused -> restClient(partner)));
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
    try {
      return ask(client, new OAuth2ClientCredentialsGrantRequest(registration.build()));
    } catch (OAuth2AuthorizationException e) {
      throw new PartnerServerFailure(
          "%s gave no token (%s)"
              .formatted(
                  partner.key("fhir.oauth.token-url"),
                  e.getError().getErrorCode().replaceAll("\\W", "")));
    }
  }

  /** Java's client does not repeat a POST whose kept connection the server has just closed. */
  private static OAuth2AccessToken ask(
      RestClientClientCredentialsTokenResponseClient client,
      OAuth2ClientCredentialsGrantRequest grant) {
    try {
      return client.getTokenResponse(grant).getAccessToken();
    } catch (OAuth2AuthorizationException failure) {
      List<Throwable> causes = Throwables.getCausalChain(failure);
      if (causes.stream().anyMatch(ConnectException.class::isInstance)
          || causes.stream()
              .noneMatch(
                  cause -> cause instanceof EOFException || cause instanceof SocketException)) {
        throw failure;
      }
      return client.getTokenResponse(grant).getAccessToken();
    }
  }
}
