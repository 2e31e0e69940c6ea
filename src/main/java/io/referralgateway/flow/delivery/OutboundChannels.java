package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.stream.Stream;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Chooses the channel by which a delivery goes to a partner. */
@Component
public final class OutboundChannels {
  /** A channel, and the route that it has for one partner. */
  public record SendRoute(OutboundChannel channel, String name) {}

  private final List<OutboundChannel> channels;

  OutboundChannels(List<OutboundChannel> channels) {
    this.channels = List.copyOf(channels);
  }

  /** The lowest limit among the channels by which the partner gets anything but notices. */
  OptionalInt connections(Partner partner) {
    return routesTo(partner, Delivery.Kind.CONTENT)
        .flatMapToInt(route -> route.channel().connections(partner).stream())
        .min();
  }

  /** What the attempt's route is to send. */
  public Object write(@Variable("attempt") DeliveryAttempt attempt) {
    return attempt.channel().write(attempt);
  }

  boolean reaches(Partner partner, Delivery.Kind kind) {
    return routesTo(partner, kind).findAny().isPresent();
  }

  Optional<SendRoute> routeTo(Partner partner, Delivery.Kind kind, Format format) {
    return carrying(kind, format)
        .flatMap(
            channel ->
                channel.route(partner, format).map(name -> new SendRoute(channel, name)).stream())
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
