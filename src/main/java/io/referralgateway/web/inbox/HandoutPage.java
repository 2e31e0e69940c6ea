package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.flow.notice.PatientGate;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.need.RequestPart;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.web.notice.Handouts;
import jakarta.servlet.http.HttpServletRequest;
import java.util.List;
import org.hl7.fhir.r4.model.Patient;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** What a desk does for the patient herself: it prints her handout, and stops her notices. */
@Controller
@ConditionalOnWebApplication
final class HandoutPage {

  private final Setup setup;
  private final DeskReferrals referrals;
  private final Handouts handouts;
  private final PatientGate patient;
  private final MessageBundles bundles;
  private final DisclosureStore disclosures;

  HandoutPage(
      Setup setup,
      DeskReferrals referrals,
      Handouts handouts,
      PatientGate patient,
      PatientNotices notices,
      DisclosureStore disclosures) {
    this.setup = setup;
    this.referrals = referrals;
    this.handouts = handouts;
    this.patient = patient;
    this.bundles = notices.bundles();
    this.disclosures = disclosures;
  }

  /** That of a referral which the desk has passed on has the places that it has gone to. */
  @GetMapping({"/inbox/{id}/handout", "/inbox/sent/{id}/handout"})
  String handout(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "") String lang,
      HttpServletRequest request,
      Model model) {
    Staff staff = Staff.of(signedIn, setup);
    Desk desk = staff.deskAt(request);
    Referral referral = referrals.own(desk, id);
    disclosures.listed(staff.at(desk), "opened its handout", List.of(id));
    List<Referral> onward =
        desk.isSent()
            ? List.of()
            : referrals.onward(desk, referral).stream()
                .map(Onward::referral)
                .filter(each -> LifeCycle.isChangeable(each.state()))
                .toList();
    Patient person = referral.request().content().patient();
    MessageBundles.Words words = bundles.of(person, lang);
    model
        .addAttribute("base", Staff.pathOf(desk) + "/" + id)
        .addAttribute("words", words)
        .addAttribute("languages", bundles.all())
        .addAttribute("name", PartyNames.of(person))
        .addAttribute(
            "delicate",
            new RequestPart(referral.request(), setup.needTables(referral.referrer()))
                .forbidsNotices())
        .addAttribute(
            "places",
            (onward.isEmpty() ? List.of(referral) : onward)
                .stream().map(each -> handouts.of(each, words)).toList());
    return "inbox/handout";
  }

  @PostMapping({"/inbox/{id}/stop-notices", "/inbox/sent/{id}/stop-notices"})
  String stopNotices(
      Authentication signedIn,
      @PathVariable String id,
      HttpServletRequest request,
      RedirectAttributes next) {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.deskAt(request), id);
    patient.optOut(staff.name(), referral.id());
    next.addFlashAttribute(
        "done", "The person gets no more notices, for this referral or any other.");
    return "redirect:" + Staff.pathOf(staff.deskAt(request)) + "/" + referral.id();
  }
}
