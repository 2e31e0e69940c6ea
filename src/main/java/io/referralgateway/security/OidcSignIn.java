package io.referralgateway.security;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Splitter;
import com.google.common.base.Suppliers;
import com.google.common.base.Throwables;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.AccessSettings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.Texts;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Collection;
import java.util.List;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.oauth2.client.OAuth2LoginConfigurer;
import org.springframework.security.core.Authentication;
import org.springframework.security.oauth2.client.OAuth2AuthorizedClient;
import org.springframework.security.oauth2.client.oidc.authentication.OidcIdTokenDecoderFactory;
import org.springframework.security.oauth2.client.oidc.authentication.OidcIdTokenValidator;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserRequest;
import org.springframework.security.oauth2.client.oidc.userinfo.OidcUserService;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.client.registration.ClientRegistrations;
import org.springframework.security.oauth2.client.web.OAuth2AuthorizedClientRepository;
import org.springframework.security.oauth2.core.OAuth2AuthenticationException;
import org.springframework.security.oauth2.core.oidc.user.DefaultOidcUser;
import org.springframework.security.oauth2.core.oidc.user.OidcUser;
import org.springframework.security.oauth2.jose.jws.SignatureAlgorithm;
import org.springframework.security.oauth2.jwt.JwtDecoder;
import org.springframework.security.oauth2.jwt.JwtValidators;
import org.springframework.security.oauth2.jwt.NimbusJwtDecoder;

/**
 * Sign-in at an OpenID provider. Its groups give the role, and somebody in none of them is not let
 * in.
 */
final class OidcSignIn {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.security.OidcSignIn");
  private static final String ID = "oidc";

  private final AccessSettings.Oidc settings;
  private final PartnerDirectory directory;

  /** The provider is first asked when somebody signs in, so referrals flow while it is down. */
  private final Supplier<ClientRegistration> registration;

  OidcSignIn(AccessSettings.Oidc settings, Setup setup) {
    this.settings = settings;
    this.directory = setup.directory();
    this.registration =
        Suppliers.memoize(
            () ->
                ClientRegistrations.fromOidcIssuerLocation(
                        requireNonNull(settings.issuer()).toString())
                    .registrationId(ID)
                    .clientId(settings.clientId())
                    .clientSecret(requireNonNull(settings.clientSecret()).reveal())
                    .scope(Splitter.on(' ').omitEmptyStrings().splitToList(settings.scope()))
                    .redirectUri(
                        setup.settings().baseUrl().orElseThrow() + "/login/oauth2/code/" + ID)
                    .build());
  }

  OAuth2LoginConfigurer<HttpSecurity> configure(OAuth2LoginConfigurer<HttpSecurity> login) {
    return login
        .clientRegistrationRepository(id -> ID.equals(id) ? discovered() : null)
        .failureHandler(
            (request, response, failure) -> {
              // Anybody can put text into the address, so only an error code is logged.
              LOG.warn(
                  "A sign-in at the OpenID provider failed: {}",
                  failure instanceof OAuth2AuthenticationException known
                          && known.getError().getErrorCode().matches("[a-z]+(_[a-z]+){1,5}")
                      ? known.getError().getErrorCode()
                      : "no cause is known");
              response.sendRedirect("/login?provider");
            })
        .authorizedClientRepository(new NoAuthorizedClients())
        .userInfoEndpoint(endpoint -> endpoint.oidcUserService(this::user));
  }

  /** Takes any algorithm that has a public key. Spring's own decoder takes only RS256. */
  static JwtDecoder idTokenDecoder(ClientRegistration client) {
    NimbusJwtDecoder decoder =
        NimbusJwtDecoder.withJwkSetUri(requireNonNull(client.getProviderDetails().getJwkSetUri()))
            .jwsAlgorithms(all -> all.addAll(List.of(SignatureAlgorithm.values())))
            .build();
    decoder.setJwtValidator(
        JwtValidators.createDefaultWithValidators(List.of(new OidcIdTokenValidator(client))));
    decoder.setClaimSetConverter(OidcIdTokenDecoderFactory.createDefaultClaimTypeConverter());
    return decoder;
  }

  private ClientRegistration discovered() {
    try {
      return registration.get();
    } catch (RuntimeException failure) {
      LOG.warn(
          "gateway.access.oidc.issuer gave no usable configuration: {}",
          Throwables.getRootCause(failure).getMessage());
      throw failure;
    }
  }

  private OidcUser user(OidcUserRequest request) {
    OidcUser user = new OidcUserService().loadUser(request);
    Object claim = user.getClaims().get(settings.groupsClaim());
    Collection<?> groups =
        claim instanceof Collection<?> many ? many : Stream.ofNullable(claim).toList();
    Predicate<@Nullable String> in = group -> group != null && groups.contains(group);
    List<Partner> employers =
        directory.configured().stream()
            .filter(partner -> in.test(partner.staff().staffGroup()))
            .toList();
    Role role =
        in.test(settings.administrators())
            ? Role.ADMINISTRATOR
            : in.test(settings.operators()) ? Role.OPERATOR : Role.STAFF;
    if (role == Role.STAFF && employers.size() != 1) {
      throw new OAuth2AuthenticationException("no_role");
    }
    // A person may choose the name, so the subject stands beside it.
    String name =
        Texts.join(
            " ",
            StringUtils.left(requireNonNullElse(user.getPreferredUsername(), ""), 64),
            "(" + user.getSubject() + ")");
    return new DefaultOidcUser(
        new Actor(name, role, role == Role.STAFF ? employers.get(0).id() : "", false, false)
            .authorities(),
        user.getIdToken(),
        user.getUserInfo());
  }

  /**
   * The gateway calls the provider for nobody once they are in, so it keeps neither tokens nor the
   * client's secret in a session.
   */
  private static final class NoAuthorizedClients implements OAuth2AuthorizedClientRepository {
    @Override
    @SuppressWarnings("TypeParameterUnusedInFormals") // The interface has it so.
    public <T extends OAuth2AuthorizedClient> @Nullable T loadAuthorizedClient(
        String id, Authentication person, HttpServletRequest request) {
      return null;
    }

    @Override
    public void saveAuthorizedClient(
        OAuth2AuthorizedClient client,
        Authentication person,
        HttpServletRequest request,
        HttpServletResponse response) {}

    @Override
    public void removeAuthorizedClient(
        String id,
        Authentication person,
        HttpServletRequest request,
        HttpServletResponse response) {}
  }
}
