package io.referralgateway.channel.site;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Throwables;
import io.referralgateway.channel.fhir.FhirOutbox;
import io.referralgateway.channel.hl7v2.V2Outbox;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import java.util.Map;
import org.apache.camel.Exchange;
import org.apache.camel.ProducerTemplate;
import org.springframework.stereotype.Component;

/**
 * Hands a delivery to a site's own route. It is delivered when that route ends without a failure.
 */
@Component
public final class SiteRouteOutbox {
  private final V2Outbox v2;
  private final FhirOutbox fhir;
  private final ProducerTemplate routes;

  SiteRouteOutbox(V2Outbox v2, FhirOutbox fhir, ProducerTemplate routes) {
    this.v2 = v2;
    this.fhir = fhir;
    this.routes = routes;
  }

  public void deliver(DeliveryAttempt attempt) {
    byte[] payload =
        attempt.format() == Format.HL7V2
            ? v2.write(attempt)
            : Fhir.json(fhir.write(attempt)).getBytes(UTF_8);
    Delivery delivery = attempt.delivery();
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
                          attempt.format() == Format.HL7V2 ? "hl7" : "json"));
            });
    String hold = result.getVariable("gatewayHold", String.class);
    if (hold != null) {
      throw new DeliveryFailure(Consequence.HOLD, "the site's route asked for a hold", hold);
    }
    if (result.getException() != null) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "the site's route failed",
          Throwables.getRootCause(result.getException()).toString());
    }
  }
}
