package io.referralgateway.channel.fhir.client;

import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.util.Optional;
import org.apache.http.client.methods.HttpRequestBase;
import org.springframework.stereotype.Component;

/** The bearer token for each partner's server: a configured one, or one got by OAuth. */
@Component
public final class PartnerCredentials {
  private final Setup setup;
  private final OAuthTokens tokens;

  PartnerCredentials(Setup setup) {
    this.setup = setup;
    this.tokens = new OAuthTokens(setup.settings());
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
    Optional<PartnerSettings.OAuth> oauth = partner.fhir().map(PartnerSettings.FhirLink::oauth);
    oauth.ifPresent(tokens::forget);
    return oauth.isPresent();
  }

  private String token(Partner partner, PartnerSettings.OAuth oauth) {
    try {
      return tokens.token(
          oauth,
          partner.key("fhir.oauth"),
          () -> setup.tls().contextOf(partner.credentials().sslBundle()));
    } catch (OAuthTokens.NoTokenException none) {
      throw new PartnerServerFailure(String.valueOf(none.getMessage()));
    }
  }

  /** Gives the request, with the partner's token if it has one. */
  HttpRequestBase authorized(Partner partner, HttpRequestBase request) {
    authorization(partner).ifPresent(value -> request.setHeader("Authorization", value));
    return request;
  }
}
