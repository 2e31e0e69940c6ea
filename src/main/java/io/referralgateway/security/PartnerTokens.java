package io.referralgateway.security;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.AccessSettings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.security.oauth2.core.DefaultOAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.core.DelegatingOAuth2TokenValidator;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.BadJwtException;
import org.springframework.security.oauth2.jwt.JwtAudienceValidator;
import org.springframework.security.oauth2.jwt.JwtClaimValidator;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtException;
import org.springframework.security.oauth2.jwt.JwtIssuerValidator;
import org.springframework.security.oauth2.jwt.JwtTimestampValidator;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;
import org.springframework.security.oauth2.server.resource.introspection.BadOpaqueTokenException;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenIntrospector;

/**
 * Turns a configured token, or a JWT of the configured issuer, into its partner, whose id becomes
 * the name of the principal.
 */
final class PartnerTokens implements OpaqueTokenIntrospector {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.security.PartnerTokens");

  private final PartnerDirectory directory;
  private final AccessSettings.@Nullable Jwt settings;
  private final @Nullable JwtDecoder decoder;

  PartnerTokens(Setup setup) {
    this.directory = setup.directory();
    this.settings = setup.settings().access().jwt();
    this.decoder =
        settings == null ? null : decoder(settings, setup.settings().fhirBase().orElseThrow());
  }

  /** A token that the issuer made for another service, or that never ends, is not taken. */
  private static JwtDecoder decoder(AccessSettings.Jwt settings, String fhirBase) {
    NimbusJwtDecoder decoder =
        NimbusJwtDecoder.withJwkSetUri(requireNonNull(settings.jwksUrl()).toString())
            .jwsAlgorithms(algorithms -> algorithms.addAll(List.of(SignatureAlgorithm.values())))
            .build();
    decoder.setJwtValidator(
        new DelegatingOAuth2TokenValidator<>(
            List.of(
                new JwtTimestampValidator(),
                new JwtClaimValidator<Instant>("exp", Objects::nonNull),
                new JwtIssuerValidator(settings.issuer()),
                new JwtAudienceValidator(requireNonNullElse(settings.audience(), fhirBase)))));
    return decoder;
  }

  @Override
  public OAuth2AuthenticatedPrincipal introspect(String token) {
    Partner partner =
        directory
            .byToken(token)
            .or(() -> byJwt(token))
            .orElseThrow(() -> new BadOpaqueTokenException("no partner has this token"));
    return new DefaultOAuth2AuthenticatedPrincipal(
        partner.id(), Map.of("sub", partner.id()), List.of());
  }

  private Optional<Partner> byJwt(String token) {
    if (decoder == null || settings == null) {
      return Optional.empty();
    }
    try {
      Object subject = decoder.decode(token).getClaims().get(settings.claim());
      return directory.configured().stream()
          .filter(partner -> subject != null && subject.equals(partner.credentials().jwtSubject()))
          .findFirst();
    } catch (BadJwtException invalid) {
      return Optional.empty();
    } catch (JwtException unavailable) {
      LOG.warn("A JWT cannot be checked, since gateway.access.jwt.jwks-url gave no keys");
      return Optional.empty();
    }
  }
}
