package io.referralgateway.app.server;

import io.referralgateway.channel.ComeAgain;
import io.referralgateway.config.Setup;
import io.referralgateway.text.LargeMessages;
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
final class LargeRequests extends OncePerRequestFilter {
  private final LargeMessages turns;
  private final Duration patience;

  LargeRequests(LargeMessages turns, Setup setup) {
    this.turns = turns;
    this.patience = setup.settings().limits().stalledFrame();
  }

  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return !LargeMessages.isLarge(request.getContentLengthLong());
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (!turns.enterWithin(patience)) {
      ComeAgain.answer(
          response,
          "Other large messages fill gateway.limits.large-messages; send this one again.");
      return;
    }
    try {
      chain.doFilter(request, response);
    } finally {
      turns.leave();
    }
  }
}
