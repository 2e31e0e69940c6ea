package io.referralgateway.config.settings;

import io.referralgateway.partner.Secret;
import java.net.URI;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/** Everything under {@code gateway.access}. docs/security.md describes each key. */
public record AccessSettings(
    @DefaultValue("5") int attempts,
    @DefaultValue("15m") @DurationUnit(ChronoUnit.SECONDS) Duration lockout,
    @DefaultValue("30m") @DurationUnit(ChronoUnit.SECONDS) Duration idleSession,
    boolean requireTotp,
    @Nullable Oidc oidc,
    @Nullable Jwt jwt) {

  /** The provider at which people sign in, and which of its groups are what. */
  public record Oidc(
      @Nullable URI issuer,
      @DefaultValue("") String clientId,
      @Nullable Secret clientSecret,
      @DefaultValue("openid profile") String scope,
      @DefaultValue("groups") String groupsClaim,
      @Nullable String administrators,
      @Nullable String operators) {}

  /** The issuer whose tokens partners may send to the API. */
  public record Jwt(
      @DefaultValue("") String issuer,
      @Nullable URI jwksUrl,
      @Nullable String audience,
      @DefaultValue("sub") String claim) {}
}
