package io.referralgateway.channel.site;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.channel.hl7v2.V2BatchResult;
import io.referralgateway.channel.hl7v2.V2Input;
import io.referralgateway.channel.plain.PlainInput;
import io.referralgateway.channel.plain.PlainIntake;
import io.referralgateway.channel.plain.SheetAnswer;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.format.plain.ReferralSheet;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.camel.InvalidPayloadException;
import org.apache.camel.ProducerTemplate;
import org.springframework.stereotype.Component;

/**
 * What a site's own route calls to feed the gateway. The message goes on in an exchange of its own,
 * and the sender comes from a variable, which nothing outside can set, so no header steers it.
 */
@Component
public final class SiteRouteReceiver {
  private final Setup setup;
  private final ProducerTemplate routes;

  private final PlainIntake plain;

  SiteRouteReceiver(Setup setup, ProducerTemplate routes, PlainIntake plain) {
    this.plain = plain;
    this.setup = setup;
    this.routes = routes;
  }

  /** Fails if the message could not be stored, so that the route's source keeps it. */
  public void take(Exchange exchange) throws IOException, InvalidPayloadException {
    String id = exchange.getVariable("gatewayPartner", String.class);
    Partner partner =
        id == null
            ? null
            : setup
                .directory()
                .byId(id)
                .orElseThrow(
                    () ->
                        new ConfigurationException("the variable gatewayPartner names no partner"));
    BoundedInput input;
    try (InputStream in = exchange.getMessage().getMandatoryBody(InputStream.class)) {
      input = BoundedInput.read(in, setup.settings().maxMessageBytes());
    }
    String text = Texts.decode(input.body().array());
    if (partner != null
        && partner.json().isPresent()
        && (PlainMessage.looksLike(text)
            || ReferralSheet.looksLike(
                input.body().array(), setup.mappings().forPartner(partner.id())))) {
      takePlain(exchange, partner, input, PlainMessage.looksLike(text));
      return;
    }
    V2BatchResult outcome =
        partner != null && Fhir.looksLike(text)
            ? fhir(partner, input)
            : requireNonNull(
                routes.requestBody(
                    "direct:hl7v2-intake", V2Input.of(input, partner), V2BatchResult.class));
    exchange.getMessage().setBody(outcome.answer().array());
    exchange.setVariable("gatewayTaken", outcome.refusals().isEmpty());
  }

  private void takePlain(Exchange exchange, Partner partner, BoundedInput input, boolean isJson) {
    String about = exchange.getVariable("gatewayReferralId", String.class);
    try {
      if (isJson) {
        CommitResult result =
            plain.take(
                about == null
                    ? PlainInput.referral(partner, input, "")
                    : PlainInput.event(partner, about, input, ""));
        exchange.getMessage().setBody(result.answer().body().array());
        exchange.setVariable("gatewayTaken", result.refusal() == null);
      } else {
        SheetAnswer answer = plain.takeRows(partner, null, input);
        exchange.getMessage().setBody(answer.json().toString().getBytes(UTF_8));
        exchange.setVariable("gatewayTaken", answer.errors().isEmpty());
      }
    } catch (Refusal unreadable) {
      exchange.getMessage().setBody(unreadable.text().getBytes(UTF_8));
      exchange.setVariable("gatewayTaken", false);
    }
  }

  private V2BatchResult fhir(Partner partner, BoundedInput input) {
    FhirInput submitted =
        input.fault() != null
            ? new FhirInput.Unreadable(partner, input.body(), input.fault())
            : FhirInput.of(partner, input.body(), setup.settings().limits().structure());
    CommitResult committed =
        requireNonNull(routes.requestBody("direct:fhir-intake", submitted, CommitResult.class));
    if (committed.answer().status() >= 500) {
      throw NotStoredException.refusal();
    }
    return new V2BatchResult(
        committed.answer().body(), Stream.ofNullable(committed.refusal()).toList());
  }
}
