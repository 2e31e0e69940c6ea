package io.referralgateway.app.server;

import io.referralgateway.channel.RetryLaterResponse;
import jakarta.servlet.FilterChain;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import org.apache.camel.CamelContext;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/** The HTTP listener opens a moment before the routes run. A request in that moment gets 503. */
@Component
@ConditionalOnWebApplication
final class NotReadyFilter extends OncePerRequestFilter {
  /**
   * Camel is looked up late, because Tomcat creates its filters first and would otherwise start
   * Camel too early.
   */
  private final ObjectProvider<CamelContext> camel;

  NotReadyFilter(ObjectProvider<CamelContext> camel) {
    this.camel = camel;
  }

  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return camel.getObject().isStarted() || request.getRequestURI().startsWith("/actuator/");
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException {
    RetryLaterResponse.answer(response, "The gateway is starting or stopping; send this again.");
  }
}
