package io.referralgateway.security;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.partner.Caller;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.security.AccountStore;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.security.cert.X509Certificate;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpMethod;
import org.springframework.security.authentication.AnonymousAuthenticationToken;
import org.springframework.security.authorization.AuthorizationDecision;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.userdetails.User;
import org.springframework.security.core.userdetails.UsernameNotFoundException;
import org.springframework.security.oauth2.core.DefaultOAuth2AuthenticatedPrincipal;
import org.springframework.security.oauth2.server.resource.introspection.BadOpaqueTokenException;
import org.springframework.security.oauth2.server.resource.introspection.OpaqueTokenIntrospector;
import org.springframework.security.web.AuthenticationEntryPoint;
import org.springframework.security.web.SecurityFilterChain;

/**
 * Who may call which API. Neither takes a cookie, so there is no session for another site to ride
 * on.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class ApiAccess {

  /**
   * The FHIR, HSDS and plain APIs, v2 over HTTP, XDR and a site's listening routes are for
   * partners. The descriptions of the APIs are open.
   */
  @Bean
  @Order(1)
  SecurityFilterChain partnersApi(HttpSecurity http, Setup setup) {
    PartnerDirectory directory = setup.directory();
    AuthenticationEntryPoint unknown =
        (request, response, cause) ->
            refusePartner(
                request,
                response,
                401,
                "Authorization: the header must be \"Bearer\" and a partner's token");
    return stateless(http, new PartnerTokens(setup), unknown)
        .securityMatcher("/fhir/**", "/hsds/**", "/v1/**", "/hl7v2", "/xdr", "/routes/*")
        .x509(
            certificates ->
                certificates
                    .x509PrincipalExtractor(
                        certificate -> certificate.getSubjectX500Principal().getName())
                    .authenticationUserDetailsService(
                        shown ->
                            directory.configured().stream()
                                .filter(
                                    partner ->
                                        partner.credentials().clientCertificate() != null
                                            && new Caller("", shown.getName())
                                                .showed(partner.credentials().clientCertificate()))
                                .findFirst()
                                .map(partner -> new User(partner.id(), "", List.of()))
                                .orElseThrow(
                                    () ->
                                        new UsernameNotFoundException(
                                            "no partner has this certificate"))))
        .exceptionHandling(
            errors ->
                errors.accessDeniedHandler(
                    (request, response, cause) ->
                        refusePartner(
                            request,
                            response,
                            403,
                            "this partner must also show its client certificate")))
        .authorizeHttpRequests(
            requests ->
                requests
                    .requestMatchers("/fhir/metadata", "/v1/openapi.json")
                    .permitAll()
                    .anyRequest()
                    .access(
                        (signedIn, context) ->
                            new AuthorizationDecision(
                                isPartner(signedIn.get(), context.getRequest(), directory))))
        .build();
  }

  /**
   * The JSON API, the metrics and the health details are for accounts. The two bare probes and the
   * API's description are open.
   */
  @Bean
  @Order(2)
  SecurityFilterChain operatorsApi(HttpSecurity http, AccountStore accounts) {
    OpaqueTokenIntrospector tokens =
        token ->
            accounts
                .byTokenHash(Digest.of(token))
                .map(
                    account ->
                        new DefaultOAuth2AuthenticatedPrincipal(
                            account.name(),
                            Map.of("sub", account.name()),
                            Actor.of(account).authorities()))
                .orElseThrow(() -> new BadOpaqueTokenException("no account has this token"));
    return stateless(
            http,
            tokens,
            (request, response, cause) ->
                refuse(
                    response,
                    401,
                    "application/json",
                    "{\"error\":\"the Authorization header must be Bearer and an account's"
                        + " token\"}"))
        .securityMatcher("/api/**", "/actuator/**")
        .exceptionHandling(
            errors ->
                errors.accessDeniedHandler(
                    (request, response, cause) ->
                        refuse(
                            response,
                            403,
                            "application/json",
                            "{\"error\":\"this account's role does not allow that\"}")))
        .authorizeHttpRequests(
            requests ->
                requests
                    .requestMatchers(
                        "/actuator/health/liveness",
                        "/actuator/health/readiness",
                        "/api/openapi.json")
                    .permitAll()
                    .requestMatchers("/api/patients/**")
                    .hasRole("ADMINISTRATOR")
                    .requestMatchers(HttpMethod.GET)
                    .hasAnyRole("ADMINISTRATOR", "OPERATOR")
                    .anyRequest()
                    .hasRole("ADMINISTRATOR"))
        .build();
  }

  private static HttpSecurity stateless(
      HttpSecurity http, OpaqueTokenIntrospector tokens, AuthenticationEntryPoint unknown) {
    return http.oauth2ResourceServer(
            server ->
                server
                    .opaqueToken(opaque -> opaque.introspector(tokens))
                    .authenticationEntryPoint(unknown))
        .exceptionHandling(errors -> errors.authenticationEntryPoint(unknown))
        .sessionManagement(
            sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
        .headers(
            headers ->
                headers.contentSecurityPolicy(
                    policy -> policy.policyDirectives("default-src 'none'; sandbox")))
        .csrf(AbstractHttpConfigurer::disable)
        .logout(AbstractHttpConfigurer::disable);
  }

  /** A partner that has a client certificate must show it, whatever token it sends. */
  private static boolean isPartner(
      @Nullable Authentication signedIn, HttpServletRequest request, PartnerDirectory directory) {
    String subject =
        request.getAttribute("jakarta.servlet.request.X509Certificate")
                    instanceof X509Certificate[] chain
                && chain.length > 0
            ? chain[0].getSubjectX500Principal().getName()
            : "";
    return signedIn != null
        && !(signedIn instanceof AnonymousAuthenticationToken)
        && directory
            .byId(signedIn.getName())
            .filter(
                partner ->
                    partner.credentials().clientCertificate() == null
                        || new Caller("", subject)
                            .showed(partner.credentials().clientCertificate()))
            .isPresent();
  }

  private static void refusePartner(
      HttpServletRequest request, HttpServletResponse response, int status, String text)
      throws IOException {
    if (ProblemResponse.isFor(request.getRequestURI())) {
      response.setHeader("WWW-Authenticate", "Bearer");
      ProblemResponse.write(response, status, text, List.of());
    } else {
      refuse(
          response,
          status,
          "application/fhir+json",
          Fhir.json(ResponseWriter.outcome(OperationOutcome.IssueType.LOGIN, text)));
    }
  }

  private static void refuse(HttpServletResponse response, int status, String type, String body)
      throws IOException {
    response.setStatus(status);
    response.setHeader("WWW-Authenticate", "Bearer");
    response.setContentType(type + ";charset=utf-8");
    response.getWriter().write(body);
  }
}
