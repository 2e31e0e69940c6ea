package io.referralgateway.web.console;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.Resending;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.ReferralDocuments;
import io.referralgateway.web.ReferralSummary;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The list of referrals, and each one's timeline. */
@Controller
@ConditionalOnWebApplication
final class ReferralPages {
  private final Setup setup;
  private final ReferralSearch referralSearch;
  private final ReferralStore referrals;
  private final Timeline timeline;
  private final DisclosureStore disclosures;
  private final DeliveryStore deliveries;
  private final Resending resending;
  private final DisclosureGate gate;
  private final AdministratorActions actions;

  ReferralPages(
      Setup setup,
      ReferralSearch referralSearch,
      ReferralStore referrals,
      Timeline timeline,
      DisclosureStore disclosures,
      DeliveryStore deliveries,
      Resending resending,
      AdministratorActions actions,
      DisclosureGate gate) {
    this.gate = gate;
    this.actions = actions;
    this.deliveries = deliveries;
    this.resending = resending;
    this.setup = setup;
    this.referralSearch = referralSearch;
    this.referrals = referrals;
    this.timeline = timeline;
    this.disclosures = disclosures;
  }

  @GetMapping("/console/referrals")
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    String state = search.value("state");
    Page<ReferralSearch.Row> page =
        referralSearch.all(
            new ReferralSearch.Criteria(
                search.value("q"),
                search.value("partner"),
                states(state),
                search.daysOrNone(setup.settings().zone()),
                state.equals("overdue") ? setup.directory().timeLimits(Instant.now()) : null),
            search.value("after"),
            SearchForm.PAGE_SIZE);
    disclosures.listed(
        reader(signedIn),
        "saw it in a list",
        page.rows().stream().map(ReferralSearch.Row::id).toList());
    model
        .addAttribute("search", search)
        .addAttribute("page", page)
        .addAttribute("states", State.values())
        .addAttribute(
            "part2",
            page.rows().stream().anyMatch(ReferralSearch.Row::part2)
                ? setup.settings().part2Notice()
                : null);
    return "console/referrals";
  }

  @GetMapping("/console/referrals/{id}")
  String referral(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "" + Integer.MAX_VALUE) int until,
      Model model) {
    Referral referral = byId(id);
    disclosures.shown(reader(signedIn), "opened it", referral);
    DisplayFormats show = DisplayFormats.of(null, setup);
    model
        .addAttribute("referral", referral)
        .addAttribute(
            "summary",
            ReferralSummary.of(
                setup.part2Notice().onRequest(referral, referral),
                setup.directory().byId(referral.referrer()).orElse(null),
                show))
        .addAttribute("patientId", referrals.patients().ofReferral(id).orElse(null))
        .addAttribute("consentGap", gate.gapIn(id).orElse(null))
        .addAttribute("resent", resending.countResent(id))
        .addAttribute("timeline", timeline.of(referral, until, show));
    return "console/referral";
  }

  @GetMapping("/console/referrals/{id}/documents/{key}")
  ResponseEntity<byte[]> document(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String key,
      @RequestParam Map<String, String> given) {
    ResponseEntity<byte[]> file =
        ReferralDocuments.download(
            byId(id), key, given.containsKey("readable"), setup.settings().limits().structure());
    disclosures.shownInPart(
        reader(signedIn), "downloaded a document", Map.of(id, Disclosed.A_DOCUMENT));
    return file;
  }

  @PostMapping("/console/deliveries/{id}/resend")
  String resend(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "false") boolean anew,
      @RequestParam(defaultValue = "" + Integer.MAX_VALUE) int resent,
      RedirectAttributes next) {
    Delivery delivery =
        deliveries
            .byId(id)
            .filter(found -> !found.referralId().isEmpty())
            .orElseThrow(() -> RequestException.notFound("delivery"));
    try {
      List<String> added = resending.resend(Actor.of(signedIn).name(), id, anew, resent);
      List<String> paused = actions.pausedAmong(added);
      if (added.isEmpty()) {
        next.addFlashAttribute(
            "notice",
            "A message of this referral has been sent again since you opened the page, so this"
                + " click sent nothing more.");
      } else {
        next.addFlashAttribute(
            "done",
            NumberWords.count(added.size(), "message", "messages")
                + " will be sent again."
                + (paused.isEmpty() ? "" : " " + HeldPage.waitsFor(paused)));
      }
    } catch (Refusal refusal) {
      next.addFlashAttribute("error", "Nothing was sent: " + refusal.text() + ".");
    }
    return "redirect:/console/referrals/" + delivery.referralId();
  }

  private Referral byId(String id) {
    return referrals.byId(id).orElseThrow(() -> RequestException.notFound("referral"));
  }

  private static DisclosureStore.Reader reader(Authentication signedIn) {
    return DisclosureStore.Reader.inConsole(Actor.of(signedIn).name());
  }

  private static Set<State> states(String name) {
    return switch (name) {
      case "", "overdue" -> Set.of();
      case "open", "closed" ->
          Arrays.stream(State.values())
              .filter(state -> LifeCycle.isFinal(state) == name.equals("closed"))
              .collect(Collectors.toSet());
      default ->
          Set.of(
              State.named(name)
                  .orElseThrow(() -> RequestException.badRequest("there is no such state")));
    };
  }
}
