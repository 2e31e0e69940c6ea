package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLane;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Chooses the channel by which a delivery goes to a partner. */
@Component
public final class OutboundChannels {
  /** A channel, and the route template that it has for one partner. */
  public record SendRoute(OutboundChannel channel, String template) {}

  private final List<OutboundChannel> channels;

  OutboundChannels(List<OutboundChannel> channels) {
    this.channels = List.copyOf(channels);
  }

  /** Every route that a partner's configuration calls for. */
  public List<SendRoute> routesTo(Partner partner) {
    return Arrays.stream(Delivery.Kind.values())
        .flatMap(kind -> routesTo(partner, kind))
        .distinct()
        .toList();
  }

  public boolean isSerial(Partner partner) {
    return routesTo(partner).stream().anyMatch(route -> route.channel().isSerial(partner));
  }

  /** A partner has a queue for its notices only while it is set to get them. */
  public boolean hasConsumers(DeliveryLane lane, Partner partner) {
    return lane == DeliveryLane.CONTENT
        || Arrays.stream(Delivery.Kind.values())
            .anyMatch(kind -> DeliveryLane.of(kind) == lane && reaches(partner, kind));
  }

  boolean reaches(Partner partner, Delivery.Kind kind) {
    return routesTo(partner, kind).findAny().isPresent();
  }

  Optional<SendRoute> routeTo(Partner partner, Delivery.Kind kind, Format format) {
    return carrying(kind, format)
        .flatMap(
            channel ->
                channel
                    .template(partner, format)
                    .map(template -> new SendRoute(channel, template))
                    .stream())
        .findFirst();
  }

  /** The setting whose absence leaves such a delivery without a route. */
  String setting(Delivery.Kind kind, Format format) {
    return carrying(kind, format).findFirst().orElseThrow().setting(format);
  }

  private Stream<SendRoute> routesTo(Partner partner, Delivery.Kind kind) {
    return Arrays.stream(Format.values())
        .flatMap(format -> routeTo(partner, kind, format).stream());
  }

  private Stream<OutboundChannel> carrying(Delivery.Kind kind, Format format) {
    return channels.stream().filter(channel -> channel.carries(kind, format));
  }
}
