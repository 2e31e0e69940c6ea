package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralDocuments;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TimelineEntry;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import org.apache.camel.ProducerTemplate;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** One referral's page in the inbox, with its documents and its forms. */
@Controller
@ConditionalOnWebApplication
final class InboxReferralPage {
  private final Setup setup;
  private final DisclosureGate gate;
  private final AuditTrail audit;
  private final ProducerTemplate routes;

  InboxReferralPage(Setup setup, DisclosureGate gate, AuditTrail audit, ProducerTemplate routes) {
    this.setup = setup;
    this.gate = gate;
    this.audit = audit;
    this.routes = routes;
  }

  @GetMapping("/inbox/{id}")
  String open(Authentication signedIn, @PathVariable String id, Model model) {
    return page(Actor.of(signedIn), id, new SearchForm(Map.of()), "", model);
  }

  @GetMapping("/inbox/{id}/documents/{key}")
  ResponseEntity<byte[]> document(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String key,
      @RequestParam Map<String, String> given) {
    Actor actor = Actor.of(signedIn);
    Referral referral = own(actor, id);
    audit.read(actor.name(), "downloaded a document", List.of(id));
    return ReferralDocuments.download(
        referral, key, given.containsKey("readable"), setup.settings().limits().structure());
  }

  @PostMapping("/inbox/{id}/{name}")
  String act(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String name,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile report,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response)
      throws IOException {
    Actor actor = Actor.of(signedIn);
    Referral referral = own(actor, id);
    StaffAction staffAction =
        StaffAction.named(name).orElseThrow(() -> RequestException.notFound("action"));
    Partner partner =
        setup
            .directory()
            .byId(actor.partner())
            .orElseThrow(() -> RequestException.notFound("organisation"));
    SearchForm values = new SearchForm(given);
    try {
      InboxAction action =
          new ActionForm(
                  staffAction, values, new Bytes(report == null ? new byte[0] : report.getBytes()))
              .action(actor, partner, referral, DisplayFormats.of(actor, setup).zone());
      Refusal refusal =
          requireNonNull(routes.requestBody("direct:inbox-intake", action, CommitResult.class))
              .refusal();
      if (refusal != null) {
        throw new Refusal(refusal.kind(), "That was not recorded: " + refusal.text() + ".");
      }
      next.addFlashAttribute("done", staffAction.done());
      return "redirect:/inbox/" + referral.id();
    } catch (Refusal refusal) {
      response.setStatus(422);
      model.addAttribute("error", refusal.text());
      return page(actor, id, values, staffAction.key(), model);
    }
  }

  /** {@code tried} is the form that is shown again with what was typed, or empty. */
  private String page(Actor actor, String id, SearchForm typed, String tried, Model model) {
    Referral referral = own(actor, id);
    audit.read(actor.name(), "opened it", List.of(id));
    DisplayFormats show = DisplayFormats.of(actor, setup);
    model
        .addAttribute("referral", referral)
        .addAttribute(
            "summary",
            ReferralSummary.of(
                referral, setup.directory().byId(referral.referrer()).orElse(null), show))
        .addAttribute(
            "history",
            referral.history().stream()
                .filter(step -> step.kind() != Step.Kind.ROUTED)
                .map(step -> TimelineEntry.of(step, show))
                .toList())
        .addAttribute(
            "offered",
            Arrays.stream(StaffAction.values())
                .filter(staffAction -> staffAction.isOfferedIn(referral.state()))
                .map(StaffAction::key)
                .toList())
        .addAttribute("formId", UUID.randomUUID().toString())
        .addAttribute("typed", typed)
        .addAttribute("tried", tried);
    return "inbox/referral";
  }

  private Referral own(Actor actor, String id) {
    return gate.shownTo(actor.partner(), id)
        .orElseThrow(() -> RequestException.notFound("referral"));
  }
}
