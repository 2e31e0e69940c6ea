package io.referralgateway.flow.delivery;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.net.URI;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.OptionalInt;

/**
 * A protocol's way out, as the common flow needs to know it. Every Spring bean of this type is
 * used. The first that carries a delivery, and has a route for its partner, gets it.
 */
public interface OutboundChannel {
  /** Whether deliveries of this kind, in this format, are this channel's to send. */
  boolean carries(Delivery.Kind kind, Format format);

  /** The route in routes/ that sends to this partner; empty if it has no address here. */
  Optional<String> route(Partner partner, Format format);

  /**
   * Writes and validates what that route is to get as its body. The route may leave a {@link
   * PartnerAnswer} in its place.
   */
  default Object write(DeliveryAttempt attempt) {
    return attempt;
  }

  /** Whether the partner can read a delivery on the gateway as soon as it has been written. */
  default boolean hostsWhatItWrites(DeliveryAttempt attempt) {
    return false;
  }

  /** Where it sends to this partner, for the words of a failure. */
  default Optional<URI> address(Partner partner) {
    return Optional.empty();
  }

  /** The partner's setting that is missing when there is no route. */
  String setting(Format format);

  /** How many messages the partner takes at once, from all nodes together, if it has a limit. */
  default OptionalInt connections(Partner partner) {
    return OptionalInt.empty();
  }

  /** Whether the partner can answer a cancellation. If it cannot, the delivery makes that final. */
  default boolean confirmsCancellation(DeliveryAttempt attempt) {
    return attempt.partner().takesOrders();
  }

  /** Whether the partner has to fetch its deliveries, and so needs such a notice of each. */
  default boolean needsNotice(Delivery.Kind notice, Partner partner) {
    return false;
  }

  /** Asked with the gate, and so more than once in a try. It must change nothing. */
  default Optional<String> reasonToHold(Delivery delivery, Partner partner) {
    return Optional.empty();
  }

  /** The same for a delivery that is to be dropped. */
  default boolean isUnwanted(Delivery delivery) {
    return false;
  }

  /** How long it is until the delivery may go. */
  default Duration waitBefore(Delivery delivery) {
    return Duration.ZERO;
  }

  /** What a referral's page says of a try that went well. */
  default String successText() {
    return "delivered";
  }

  /** Records a try that went well. False means that a confirmation is still to come. */
  default boolean recordSent(DeliveryAttempt attempt, Instant now) {
    return true;
  }

  /** What an exception of this protocol's own means for the delivery. */
  default Optional<DeliveryFailure> classify(Throwable cause, String address) {
    return Optional.empty();
  }

  /** Forgets an access token that the partner has refused. True if the next try gets a new one. */
  default boolean forgetToken(Partner partner) {
    return false;
  }
}
