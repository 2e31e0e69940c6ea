package io.referralgateway.app.server;

import io.referralgateway.channel.RetryLaterResponse;
import io.referralgateway.config.Setup;
import io.referralgateway.text.LargeMessageSemaphore;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ServletException;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.time.Duration;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/** Makes a request that declares a large body wait for its turn. It runs after authentication. */
@Component
@ConditionalOnWebApplication
final class LargeRequestFilter extends OncePerRequestFilter {
  private final LargeMessageSemaphore largeMessages;
  private final Duration patience;

  LargeRequestFilter(LargeMessageSemaphore largeMessages, Setup setup) {
    this.largeMessages = largeMessages;
    this.patience = setup.settings().limits().stalledFrame();
  }

  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return !LargeMessageSemaphore.isLarge(request.getContentLengthLong());
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (!largeMessages.enterWithin(patience)) {
      RetryLaterResponse.answer(
          response,
          "Other large messages fill gateway.limits.large-messages; send this one again.");
      return;
    }
    try {
      chain.doFilter(request, response);
    } finally {
      largeMessages.leave();
    }
  }
}
