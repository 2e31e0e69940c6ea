package io.referralgateway.web;

import io.referralgateway.config.Setup;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpServletResponseWrapper;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;
import org.thymeleaf.context.IExpressionContext;
import org.thymeleaf.linkbuilder.ILinkBuilder;
import org.thymeleaf.linkbuilder.StandardLinkBuilder;

/**
 * Puts the path of the base URL before each link and each redirect. Neither names a scheme or a
 * host, which behind a proxy are not the ones that the gateway sees.
 */
@Component
@ConditionalOnWebApplication
@Order(Ordered.HIGHEST_PRECEDENCE)
final class OwnAddresses extends OncePerRequestFilter {
  private final String basePath;

  OwnAddresses(Setup setup) {
    this.basePath = setup.settings().basePath();
  }

  /** For Thymeleaf's link expressions. */
  ILinkBuilder links() {
    return new StandardLinkBuilder() {
      @Override
      protected String computeContextPath(
          IExpressionContext context, String base, @Nullable Map<String, Object> parameters) {
        return basePath;
      }
    };
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    chain.doFilter(
        request,
        new HttpServletResponseWrapper(response) {
          @Override
          public void sendRedirect(String location) throws IOException {
            resetBuffer();
            setStatus(SC_FOUND);
            setHeader("Location", location.startsWith("/") ? basePath + location : location);
            flushBuffer();
          }
        });
  }
}
