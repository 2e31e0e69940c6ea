package io.referralgateway.channel.email;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.util.Map;
import java.util.Optional;
import org.apache.hc.core5.ssl.SSLContexts;
import org.jspecify.annotations.Nullable;

/** How the gateway signs in to a mail server: with a password, or with an OAuth token (XOAUTH2). */
public final class MailAccount {
  private final String name;
  private final @Nullable Secret password;
  private final PartnerSettings.@Nullable OAuth oauth;
  private final String key;
  private final OAuthTokens tokens;

  private MailAccount(
      String name,
      @Nullable Secret password,
      PartnerSettings.@Nullable OAuth oauth,
      String key,
      Settings settings) {
    this.name = name;
    this.password = password;
    this.oauth = oauth;
    this.key = key;
    this.tokens = new OAuthTokens(settings);
  }

  public static MailAccount of(DirectSettings.Hisp hisp, Settings settings) {
    return new MailAccount(
        hisp.login(), hisp.password(), hisp.oauth(), "gateway.direct.hisp", settings);
  }

  /** Empty for a server that takes mail without a sign-in. */
  static Optional<MailAccount> of(Settings.Mail mail, Settings settings) {
    return mail.oauth() == null && (mail.username() == null || mail.password() == null)
        ? Optional.empty()
        : Optional.of(
            new MailAccount(
                requireNonNullElse(mail.username(), mail.from()),
                mail.password(),
                mail.oauth(),
                "gateway.mail",
                settings));
  }

  public String name() {
    return name;
  }

  /** Jakarta Mail takes a token in the place of the password. */
  public String secret() {
    return oauth == null
        ? requireNonNull(password).reveal()
        : tokens.token(oauth, key + ".oauth", SSLContexts::createSystemDefault);
  }

  /** A token may be revoked before it expires, so the next sign-in gets a new one. */
  public void refused() {
    Optional.ofNullable(oauth).ifPresent(tokens::forget);
  }

  /** Jakarta Mail's settings, without their prefix. */
  Map<String, String> settings() {
    return oauth == null
        ? Map.of("auth", "true")
        : Map.of("auth", "true", "auth.mechanisms", "XOAUTH2");
  }
}
