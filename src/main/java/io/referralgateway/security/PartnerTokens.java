package io.referralgateway.security;

import io.referralgateway.partner.Directory;
import io.referralgateway.partner.Partner;
import java.util.List;
import java.util.Map;
import org.springframework.security.oauth2.core.DefaultOAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.core.OAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.server.resource.introspection.BadOpaqueTokenException;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenIntrospector;

/** Turns a configured token into its partner, whose id becomes the name of the principal. */
final class PartnerTokens implements OpaqueTokenIntrospector {
  private final Directory directory;

  PartnerTokens(Directory directory) {
    this.directory = directory;
  }

  @Override
  public OAuth2AuthenticatedPrincipal introspect(String token) {
    Partner partner =
        directory
            .byToken(token)
            .orElseThrow(() -> new BadOpaqueTokenException("no partner has this token"));
    return new DefaultOAuth2AuthenticatedPrincipal(
        partner.id(), Map.of("sub", partner.id()), List.of());
  }
}
