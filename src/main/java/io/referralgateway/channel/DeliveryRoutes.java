package io.referralgateway.channel;

import io.referralgateway.flow.delivery.OutboundChannels;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.delivery.DeliveryLane;
import java.util.Map;
import org.springframework.stereotype.Component;

/** Starts the routes that send to a partner, and the consumers of its queues. */
@Component
public final class DeliveryRoutes {
  /** How many deliveries to one partner may be under way at once, unless its channel is serial. */
  public static final int CONSUMERS = 4;

  private final OutboundChannels channels;
  private final RouteTemplates templates;

  DeliveryRoutes(OutboundChannels channels, RouteTemplates templates) {
    this.channels = channels;
    this.templates = templates;
  }

  public void start(Partner partner) {
    for (OutboundChannels.SendRoute route : channels.routesTo(partner)) {
      templates.startFor(
          partner, route.template(), route.channel().prepareRoute(partner, route.template()));
    }
    for (DeliveryLane lane : DeliveryLane.values()) {
      if (channels.hasConsumers(lane, partner)) {
        String queue = lane.queueOf(partner.id());
        int consumers = lane == DeliveryLane.CONTENT && channels.isSerial(partner) ? 1 : CONSUMERS;
        templates.start(
            "deliver", "deliver." + queue, Map.of("queue", queue, "consumers", consumers));
      }
    }
  }
}
