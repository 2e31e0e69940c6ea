package io.referralgateway.security;

import io.referralgateway.fhir.write.Responses;
import io.referralgateway.partner.Directory;
import io.referralgateway.referral.Fhir;
import jakarta.servlet.DispatcherType;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;
import org.springframework.security.config.annotation.web.builders.HttpSecurity;
import org.springframework.security.config.annotation.web.configurers.AbstractHttpConfigurer;
import org.springframework.security.config.http.SessionCreationPolicy;
import org.springframework.security.core.AuthenticationException;
import org.springframework.security.web.SecurityFilterChain;

/**
 * The FHIR API and v2 over HTTP need a partner's bearer token. The probes and the
 * CapabilityStatement are open.
 */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class HttpAccess {

  @Bean
  SecurityFilterChain access(HttpSecurity http, Directory directory) {
    return http.authorizeHttpRequests(
            requests ->
                requests
                    .dispatcherTypeMatchers(DispatcherType.ERROR)
                    .permitAll()
                    .requestMatchers("/actuator/health/**", "/fhir/metadata")
                    .permitAll()
                    .requestMatchers("/fhir/**", "/hl7v2")
                    .authenticated()
                    .anyRequest()
                    .denyAll())
        .oauth2ResourceServer(
            server ->
                server
                    .opaqueToken(tokens -> tokens.introspector(new PartnerTokens(directory)))
                    .authenticationEntryPoint(HttpAccess::unauthorized))
        .exceptionHandling(errors -> errors.authenticationEntryPoint(HttpAccess::unauthorized))
        .sessionManagement(
            sessions -> sessions.sessionCreationPolicy(SessionCreationPolicy.STATELESS))
        // No cookie is ever set, so there is no session for another site to ride on.
        .csrf(AbstractHttpConfigurer::disable)
        .logout(AbstractHttpConfigurer::disable)
        .build();
  }

  private static void unauthorized(
      HttpServletRequest request, HttpServletResponse response, AuthenticationException cause)
      throws IOException {
    response.setStatus(HttpServletResponse.SC_UNAUTHORIZED);
    response.setHeader("WWW-Authenticate", "Bearer");
    response.setContentType("application/fhir+json;charset=utf-8");
    response
        .getWriter()
        .write(
            Fhir.json(
                Responses.outcome(
                    OperationOutcome.IssueType.LOGIN,
                    "Authorization: the header must be \"Bearer\" and a partner's token")));
  }
}
