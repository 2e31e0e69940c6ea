package io.referralgateway.operations;

import static java.util.stream.Collectors.joining;

import io.referralgateway.channel.Probe;
import io.referralgateway.channel.direct.DirectProbe;
import io.referralgateway.channel.direct.xdr.XdrProbe;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.channel.fhir.client.FhirProbe;
import io.referralgateway.channel.hl7v2.V2Probe;
import io.referralgateway.channel.plain.PlainOutboundChannel;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import java.util.List;

/**
 * Tries each of a partner's addresses, as its deliveries and polls would use them. It needs no
 * running gateway.
 */
public final class PartnerProbe {
  private PartnerProbe() {}

  /** No steps for a partner that the gateway never calls. */
  public static List<Probe.Step> run(Setup setup, Partner partner) {
    Probe probe = new Probe(setup.settings());
    V2Probe.run(probe, setup, partner);
    partner.json().ifPresent(link -> PlainOutboundChannel.probe(probe, setup, partner, link));
    partner.fhir().ifPresent(link -> new FhirProbe(probe, setup, partner, link).run());
    if (setup.settings().direct().speaksXdr(partner)) {
      XdrProbe.run(probe, setup, partner);
    } else {
      partner.direct().ifPresent(new DirectProbe(probe, setup.settings())::run);
    }
    if (partner.staff().inboxEmail() != null
        || partner.fhir().map(PartnerSettings.FhirLink::notifyEmail).isPresent()) {
      new Mailer(setup).probe(probe);
    }
    return probe.steps();
  }

  /** One sentence on the whole. */
  public static String summary(Partner partner, List<Probe.Step> steps) {
    String failed =
        steps.stream()
            .filter(step -> !step.passed())
            .map(step -> "\"" + step.name() + "\" at " + step.address())
            .collect(joining(", and "));
    String route =
        partner.settings().deliverVia() == null ? "" : " The route of deliver-via is not tried.";
    return (!failed.isEmpty()
            ? "The test of %s failed at the step %s.".formatted(partner.id(), failed)
            : steps.isEmpty()
                ? "There is nothing to try, since the gateway has no address for "
                    + partner.id()
                    + "."
                : "Every step to " + partner.id() + " has passed. No patient data was sent.")
        + route;
  }
}
