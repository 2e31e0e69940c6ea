package io.referralgateway.flow.delivery;

import java.time.Duration;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.springframework.stereotype.Component;

/** Begins a round for each queue message, and remembers how fast each queue's partner has been. */
@Component
public final class DeliveryRounds {
  private static final Duration MOMENT = Duration.ofMillis(200);

  private final Dispatcher dispatcher;
  private final Map<String, DeliveryRound.Pace> paces = new ConcurrentHashMap<>();

  DeliveryRounds(Dispatcher dispatcher) {
    this.dispatcher = dispatcher;
  }

  public DeliveryRound begin(Exchange exchange, @Body String tickets) {
    return new DeliveryRound(
        dispatcher,
        TicketBatches.deliveryIds(tickets),
        paces.computeIfAbsent(exchange.getFromRouteId(), unused -> new DeliveryRound.Pace(MOMENT)),
        exchange.getContext()::isStopping);
  }
}
