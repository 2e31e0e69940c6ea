package io.referralgateway.security;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.store.security.AuditTrail;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.Filter;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Comparator;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.core.annotation.Order;
import org.springframework.http.HttpMethod;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.core.Authentication;
import org.springframework.security.core.context.SecurityContextHolder;
import org.springframework.security.oauth2.client.registration.ClientRegistration;
import org.springframework.security.oauth2.jwt.JwtDecoderFactory;
import org.springframework.security.web.SecurityFilterChain;
import org.springframework.security.web.authentication.AuthenticationSuccessHandler;
import org.springframework.security.web.csrf.CsrfFilter;
import org.springframework.security.web.header.writers.ReferrerPolicyHeaderWriter;
import org.springframework.security.web.savedrequest.HttpSessionRequestCache;
import org.springframework.security.web.savedrequest.SavedRequest;

/** Who may see which page. Whatever is not listed here or in {@link ApiAccess} is denied. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class BrowserAccess {
  /** The pages have no script at all. */
  static final String POLICY =
      "default-src 'none'; style-src 'self'; img-src 'self'; form-action 'self'; frame-ancestors"
          + " 'none'; base-uri 'none'";

  @Bean
  JwtDecoderFactory<ClientRegistration> idTokenDecoders() {
    return OidcSignIn::idTokenDecoder;
  }

  @Bean
  @Order(3)
  SecurityFilterChain pages(
      HttpSecurity http, Setup setup, PasswordCheck passwords, AuditTrail audit) {
    HttpSessionRequestCache wanted = new HttpSessionRequestCache();
    wanted.setRequestMatcher(
        request ->
            request.getMethod().equals("GET")
                && request.getRequestURI().matches("/(console|inbox)(/.*)?"));

    AuthenticationSuccessHandler welcome =
        (request, response, signedIn) -> {
          Actor actor = Actor.of(signedIn);
          audit.changed(actor.name(), "signed in", "");
          request
              .getSession()
              .setMaxInactiveInterval((int) setup.settings().access().idleSession().toSeconds());
          String resume = request.getParameter(ExpiredForms.RESUME);
          response.sendRedirect(
              FormDraft.waitingFor(actor, request).stream()
                  .max(Comparator.comparing(draft -> draft.key().equals(resume)))
                  .map(FormDraft::address)
                  .orElseGet(() -> target(wanted.getRequest(request, response), actor)));
          wanted.removeRequest(request, response);
        };
    Optional.ofNullable(setup.settings().access().oidc())
        .ifPresent(
            oidc ->
                http.oauth2Login(
                    login ->
                        new OidcSignIn(oidc, setup)
                            .configure(login)
                            .loginPage("/login")
                            .successHandler(welcome)));
    return http.authorizeHttpRequests(
            requests ->
                requests
                    .dispatcherTypeMatchers(DispatcherType.ERROR)
                    .permitAll()
                    .requestMatchers(HttpMethod.GET, "/login", "/assets/*")
                    .permitAll()
                    .requestMatchers("/forgot", "/welcome", "/p/*")
                    .permitAll()
                    .requestMatchers("/", "/account", "/account/code", "/account/drafts")
                    .authenticated()
                    .requestMatchers(
                        "/console/messages/*/referral",
                        "/console/patients/*/export",
                        "/console/patients/*/erase")
                    .hasRole("ADMINISTRATOR")
                    .requestMatchers(HttpMethod.GET, "/console/**")
                    .hasAnyRole("ADMINISTRATOR", "OPERATOR")
                    .requestMatchers("/console/workbench")
                    .hasAnyRole("ADMINISTRATOR", "OPERATOR")
                    .requestMatchers("/console/**")
                    .hasRole("ADMINISTRATOR")
                    .requestMatchers("/inbox/people/**", "/inbox/listing/**")
                    .hasRole("LEAD")
                    .requestMatchers("/inbox/**")
                    .hasRole("STAFF")
                    .anyRequest()
                    .denyAll())
        .authenticationProvider(passwords.provider())
        .formLogin(
            login ->
                login
                    .loginPage("/login")
                    .authenticationDetailsSource(
                        request -> requireNonNullElse(request.getParameter("code"), ""))
                    .successHandler(welcome)
                    .failureUrl("/login?failed"))
        .logout(logout -> logout.logoutSuccessUrl("/login?out"))
        .csrf(
            csrf ->
                csrf.ignoringRequestMatchers(ExpiredForms::needsNoToken)
                    .ignoringRequestMatchers("/p/*"))
        .exceptionHandling(errors -> errors.accessDeniedHandler(new ExpiredForms()))
        .requestCache(cache -> cache.requestCache(wanted))
        .addFilterBefore(endsStaleSessions(passwords), CsrfFilter.class)
        .addFilterAfter(leadsToEnrolment(passwords), CsrfFilter.class)
        .headers(
            headers ->
                headers
                    .contentSecurityPolicy(policy -> policy.policyDirectives(POLICY))
                    .referrerPolicy(
                        policy ->
                            policy.policy(ReferrerPolicyHeaderWriter.ReferrerPolicy.SAME_ORIGIN)))
        .build();
  }

  /**
   * The page that was asked for, as a path, since the host that the request named proves nothing.
   */
  private static String target(@Nullable SavedRequest asked, Actor actor) {
    String path =
        asked == null
            ? ""
            : asked
                .getRedirectUrl()
                .replaceFirst("^https?://[^/]*", "")
                .replaceFirst("[?&]continue$", "");
    return path.startsWith(actor.home()) ? path : actor.home();
  }

  private static Filter endsStaleSessions(PasswordCheck passwords) {
    return (request, response, chain) -> {
      Authentication session = SecurityContextHolder.getContext().getAuthentication();
      if (session != null
          && !passwords.isSessionValid(session)
          && !repeatsEnrolment((HttpServletRequest) request, session, passwords)) {
        SecurityContextHolder.clearContext();
        ((HttpServletRequest) request).getSession().invalidate();
      }
      chain.doFilter(request, response);
    };
  }

  /** Turning the code on ends the session, and a double click must still get the recovery codes. */
  private static boolean repeatsEnrolment(
      HttpServletRequest request, Authentication session, PasswordCheck passwords) {
    return request.getMethod().equals("POST")
        && request.getRequestURI().equals("/account/code")
        && request.getSession().getAttribute(Totp.Enrolment.KEPT)
            instanceof Totp.Enrolment enrolment
        && passwords.hasEnrolled(session.getName(), enrolment);
  }

  /** Where the site requires TOTP, an account without it can only set it up, or sign out. */
  private static Filter leadsToEnrolment(PasswordCheck passwords) {
    return (request, response, chain) -> {
      Authentication session = SecurityContextHolder.getContext().getAuthentication();
      if (session != null
          && !((HttpServletRequest) request)
              .getRequestURI()
              .matches("/account/code|/login|/logout|/error|/assets/[\\w.]+")
          && passwords.mustEnrol(session)) {
        ((HttpServletResponse) response).sendRedirect("/account/code");
      } else {
        chain.doFilter(request, response);
      }
    };
  }
}
