package io.referralgateway.server;

import io.referralgateway.referral.Faults;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Logs a failure that a route has caught, without the message that it was carrying. */
@Component
public final class RouteFaults {
  private static final Logger LOG = LoggerFactory.getLogger(RouteFaults.class);

  public void log(
      Exchange exchange, @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable failure) {
    LOG.error(
        "The route {} failed, and its work will be taken up again:{}",
        exchange.getFromRouteId(),
        Faults.trace(failure));
  }
}
