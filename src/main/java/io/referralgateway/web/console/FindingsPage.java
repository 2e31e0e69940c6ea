package io.referralgateway.web.console;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.security.Actor;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.RequestException;
import java.util.Comparator;
import org.hl7.fhir.r4.model.Bundle;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;

/**
 * HAPI's findings on a bundle that went out. The compiled checks look only for errors, so the
 * warnings are found when somebody asks for them.
 */
@Controller
@ConditionalOnWebApplication
final class FindingsPage {
  private final Setup setup;
  private final DeliveryStore deliveries;
  private final AdministratorActions actions;

  FindingsPage(Setup setup, DeliveryStore deliveries, AdministratorActions actions) {
    this.setup = setup;
    this.deliveries = deliveries;
    this.actions = actions;
  }

  @GetMapping("/console/deliveries/{id}/findings")
  String show(Authentication signedIn, @PathVariable String id, Model model) {
    Delivery delivery =
        deliveries.byId(id).orElseThrow(() -> RequestException.notFound("delivery"));
    Bytes payload =
        actions
            .heldItems(Actor.of(signedIn).name())
            .content(id)
            .filter(written -> StoredPayloadFormat.of(written) == Format.FHIR)
            .orElseThrow(() -> RequestException.notFound("bundle"));
    Guide guide =
        setup
            .directory()
            .destination(delivery.partner())
            .filter(partner -> partner.fhir().isPresent())
            .map(Guides::of)
            .orElseThrow(
                () ->
                    RequestException.badRequest(
                        "this partner no longer takes FHIR, so it has no guide"));
    model
        .addAttribute("delivery", delivery)
        .addAttribute("guide", guide.id())
        .addAttribute(
            "findings",
            setup.validators().of(guide).validate(Fhir.parse(Bundle.class, payload.text())).stream()
                .sorted(Comparator.comparing(finding -> !finding.isError()))
                .map(Finding::line)
                .toList());
    return "console/findings";
  }
}
