package io.referralgateway.channel;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import java.time.Duration;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Logs a failure that a route has caught, without the message that it was carrying. */
@Component
public final class RouteFailureLog {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.server.RouteFaults");

  /** While the database or the broker is down, the same failure comes many times a second. */
  private static final Duration QUIET = Duration.ofMinutes(1);

  private final Cache<String, Boolean> logged =
      CacheBuilder.newBuilder().maximumSize(1000).expireAfterWrite(QUIET).build();

  public void caught(
      Exchange exchange, @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable failure) {
    log(String.valueOf(exchange.getFromRouteId()), failure);
  }

  public void log(String route, Throwable failure) {
    String trace = SafeStackTrace.trace(failure);
    if (logged.asMap().putIfAbsent(route + trace, true) == null) {
      LOG.error("The route {} failed, and its work will be taken up again:{}", route, trace);
    }
  }
}
