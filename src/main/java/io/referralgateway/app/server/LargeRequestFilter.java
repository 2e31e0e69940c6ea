package io.referralgateway.app.server;

import io.referralgateway.channel.RetryLaterResponse;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Spool;
import jakarta.servlet.FilterChain;
import jakarta.servlet.ReadListener;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletInputStream;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletRequestWrapper;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.InputStream;
import org.apache.commons.lang3.Strings;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.HttpHeaders;
import org.springframework.http.MediaType;
import org.springframework.stereotype.Component;
import org.springframework.web.filter.OncePerRequestFilter;

/**
 * Lets a large body arrive whole, and then has its request wait for a turn. It runs after
 * authentication.
 */
@Component
@ConditionalOnWebApplication
final class LargeRequestFilter extends OncePerRequestFilter {
  private final LargeMessageSemaphore largeMessages;
  private final Settings settings;

  LargeRequestFilter(LargeMessageSemaphore largeMessages, Setup setup) {
    this.largeMessages = largeMessages;
    this.settings = setup.settings();
  }

  @Override
  protected boolean shouldNotFilter(HttpServletRequest request) {
    return !LargeMessageSemaphore.isLarge(request.getContentLengthLong())
        && request.getHeader(HttpHeaders.TRANSFER_ENCODING) == null;
  }

  @Override
  protected void doFilterInternal(
      HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (Strings.CI.startsWithAny(
        request.getContentType(),
        MediaType.MULTIPART_FORM_DATA_VALUE,
        MediaType.APPLICATION_FORM_URLENCODED_VALUE)) {
      // Tomcat reads a form itself, and keeps its files on disk.
      var unused = request.getParameterMap();
      inTurn(request.getContentLengthLong(), request, response, chain);
      return;
    }
    try (Spool body = settings.newSpool()) {
      body.fill(request.getInputStream(), length -> {});
      try (InputStream arrived = body.open()) {
        inTurn(body.size(), new SpooledRequest(request, arrived), response, chain);
      }
    }
  }

  private void inTurn(
      long bytes, HttpServletRequest request, HttpServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    try (LargeMessageSemaphore.Turn turn =
        largeMessages.enterWithin(bytes, settings.limits().stalledFrame()).orElse(null)) {
      if (turn == null) {
        RetryLaterResponse.answer(
            response,
            "Other large messages fill gateway.limits.large-messages; send this one again.");
      } else {
        chain.doFilter(request, response);
      }
    }
  }

  private static final class SpooledRequest extends HttpServletRequestWrapper {
    private final InputStream body;

    SpooledRequest(HttpServletRequest request, InputStream body) {
      super(request);
      this.body = body;
    }

    @Override
    public ServletInputStream getInputStream() {
      return new ServletInputStream() {
        private boolean finished;

        @Override
        public int read() throws IOException {
          return noting(body.read());
        }

        @Override
        public int read(byte[] bytes, int from, int length) throws IOException {
          return noting(body.read(bytes, from, length));
        }

        private int noting(int result) {
          finished = result < 0;
          return result;
        }

        @Override
        public boolean isFinished() {
          return finished;
        }

        @Override
        public boolean isReady() {
          return true;
        }

        @Override
        public void setReadListener(ReadListener listener) {
          throw new IllegalStateException("the request is not asynchronous");
        }
      };
    }
  }
}
