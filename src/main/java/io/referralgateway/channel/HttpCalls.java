package io.referralgateway.channel;

import com.google.common.collect.Comparators;
import io.referralgateway.config.Setup;
import io.referralgateway.store.delivery.DeliveryQueue;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import org.apache.http.Header;
import org.apache.http.HttpResponse;
import org.apache.http.client.config.RequestConfig;
import org.apache.http.client.utils.DateUtils;
import org.apache.http.impl.client.HttpClientBuilder;
import org.apache.http.impl.client.HttpClients;
import org.apache.http.impl.client.SystemDefaultCredentialsProvider;
import org.apache.http.impl.conn.SystemDefaultRoutePlanner;
import org.jspecify.annotations.Nullable;

/** How the gateway speaks HTTP to partners. */
public final class HttpCalls {
  /** Shorter than any common server's, so that a request rarely meets a closing connection. */
  private static final int IDLE_MILLIS = 2000;

  private HttpCalls() {}

  public static HttpClientBuilder client(Setup setup, @Nullable String sslBundle) {
    int millis = Math.toIntExact(setup.settings().delivery().timeout().toMillis());
    StaleConnectionRetry stale = new StaleConnectionRetry();
    HttpClientBuilder builder = HttpClients.custom();
    if (setup.settings().proxy() != null) {
      builder
          .setRoutePlanner(new SystemDefaultRoutePlanner(null))
          .setDefaultCredentialsProvider(new SystemDefaultCredentialsProvider());
    }
    return builder
        .setSSLSocketFactory(new RenewedTls(setup.tls(), sslBundle))
        .setDefaultRequestConfig(
            RequestConfig.custom().setConnectTimeout(millis).setSocketTimeout(millis).build())
        // Each partner's lane bounds its connections. A limit here would let one block another.
        .setMaxConnTotal(Integer.MAX_VALUE)
        .setMaxConnPerRoute(Integer.MAX_VALUE)
        .setKeepAliveStrategy((response, unused) -> IDLE_MILLIS)
        .setRequestExecutor(stale)
        .setRetryHandler(stale)
        // Patient data goes to the configured address only.
        .disableRedirectHandling()
        .disableCookieManagement();
  }

  /** Retry-After is a number of seconds or a date. */
  public static Duration pause(HttpResponse response) {
    Header header = response.getFirstHeader("Retry-After");
    String value = header == null ? "" : header.getValue().strip();
    Duration asked =
        value.matches("\\d{1,9}")
            ? Duration.ofSeconds(Long.parseLong(value))
            : Optional.ofNullable(DateUtils.parseDate(value))
                .map(date -> Duration.between(Instant.now(), date.toInstant()))
                .orElse(Duration.ZERO);
    return Comparators.min(
        Comparators.max(asked, Duration.ZERO), DeliveryQueue.LONGEST_RETRY_AFTER);
  }
}
