package io.referralgateway.channel.site;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import io.referralgateway.channel.plain.PlainOutbox;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import java.util.Map;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.ProducerTemplate;
import org.apache.camel.RuntimeCamelException;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/**
 * Hands a delivery to a site's own route. It is delivered when that route ends without a failure.
 */
@Component
public final class SiteRouteOutbox {
  private final ProducerTemplate routes;

  private final PlainOutbox plain;

  SiteRouteOutbox(ProducerTemplate routes, PlainOutbox plain) {
    this.plain = plain;
    this.routes = routes;
  }

  public void deliver(@Variable("attempt") DeliveryAttempt attempt, @Body byte[] payload) {
    Delivery delivery = attempt.delivery();
    if (attempt.format() == Format.JSON) {
      plain.allowAnswers(delivery);
    }
    Exchange result =
        routes.send(
            "direct:" + attempt.partner().settings().deliverVia(),
            exchange -> {
              exchange.getMessage().setBody(payload);
              exchange
                  .getMessage()
                  .getHeaders()
                  .putAll(
                      Map.of(
                          "GatewayDeliveryId",
                          delivery.id(),
                          "GatewayReferralId",
                          delivery.referralId(),
                          "GatewayPartner",
                          delivery.partner(),
                          "GatewayFormat",
                          switch (attempt.format()) {
                            case HL7V2 -> "hl7";
                            case JSON -> "plain";
                            default -> "json";
                          }));
            });
    String hold = result.getVariable("gatewayHold", String.class);
    if (hold != null) {
      throw new DeliveryFailure(Consequence.HOLD, "the site's route asked for a hold", hold);
    }
    if (result.getException() != null) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "the site's route failed",
          Throwables.getCausalChain(result.getException()).stream()
              .filter(
                  cause -> !(cause instanceof RuntimeCamelException) || cause.getCause() == null)
              .map(
                  cause -> requireNonNullElse(cause.getMessage(), cause.getClass().getSimpleName()))
              .distinct()
              .collect(joining(": ")));
    }
  }
}
