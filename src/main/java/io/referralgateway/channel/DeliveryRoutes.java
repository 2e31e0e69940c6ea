package io.referralgateway.channel;

import com.google.common.collect.HashMultiset;
import com.google.common.collect.Multiset;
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

  /** Each queue, as often as it has consumers. */
  private final Multiset<String> started = HashMultiset.create();

  DeliveryRoutes(OutboundChannels channels, RouteTemplates templates) {
    this.channels = channels;
    this.templates = templates;
  }

  /** A queue keeps its consumers when its partner is changed or removed, so no try is cut short. */
  public synchronized void start(Partner partner) {
    for (OutboundChannels.SendRoute route : channels.routesTo(partner)) {
      templates.startFor(
          partner, route.template(), route.channel().prepareRoute(partner, route.template()));
    }
    for (DeliveryLane lane : DeliveryLane.values()) {
      if (channels.hasConsumers(lane, partner)) {
        String queue = lane.queueOf(partner.id());
        int consumers = lane == DeliveryLane.CONTENT && channels.isSerial(partner) ? 1 : CONSUMERS;
        int more = consumers - started.count(queue);
        if (more > 0) {
          templates.start(
              "deliver",
              "deliver." + queue + (more < consumers ? "+" : ""),
              Map.of("queue", queue, "consumers", more));
          started.add(queue, more);
        }
      }
    }
  }
}
