package io.referralgateway.channel;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;

/** The answer to an HTTP request that the gateway cannot take just now. */
public final class RetryLaterResponse {
  private RetryLaterResponse() {}

  public static void answer(HttpServletResponse response, String why) throws IOException {
    response.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
    response.setHeader("Retry-After", "10");
    response.setContentType("text/plain");
    response.getWriter().write(why);
  }
}
