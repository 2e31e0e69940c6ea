package io.referralgateway.channel;

import java.io.IOException;
import java.net.SocketException;
import javax.net.ssl.SSLException;
import org.apache.http.HttpClientConnection;
import org.apache.http.HttpException;
import org.apache.http.HttpRequest;
import org.apache.http.HttpResponse;
import org.apache.http.NoHttpResponseException;
import org.apache.http.client.HttpRequestRetryHandler;
import org.apache.http.protocol.HttpContext;
import org.apache.http.protocol.HttpRequestExecutor;

/**
 * Repeats a GET that met a kept connection which the server had closed (RFC 9112, 9.3.1). A
 * delivery is repeated by the dispatcher instead, which records each try and first sees whether it
 * is still wanted. A failure on a new connection is the partner's.
 */
final class StaleConnectionRetry extends HttpRequestExecutor implements HttpRequestRetryHandler {
  private static final String REPEAT = StaleConnectionRetry.class.getName();

  @Override
  public HttpResponse execute(
      HttpRequest request, HttpClientConnection connection, HttpContext context)
      throws IOException, HttpException {
    boolean kept = connection.getMetrics().getResponseCount() > 0;
    try {
      return super.execute(request, connection, context);
    } catch (NoHttpResponseException | SocketException | SSLException closed) {
      context.setAttribute(REPEAT, kept && request.getRequestLine().getMethod().equals("GET"));
      throw closed;
    }
  }

  /**
   * Each failure costs the pool that connection, so the repeats end with a new one at the latest.
   */
  @Override
  public boolean retryRequest(IOException failure, int tries, HttpContext context) {
    return Boolean.TRUE.equals(context.removeAttribute(REPEAT));
  }
}
