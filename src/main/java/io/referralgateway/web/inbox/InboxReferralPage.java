package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.security.FormDraft;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.message.DeskFacts;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.DeskStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.ReferralDocuments;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Instant;
import java.util.Map;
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

/** One referral at either desk: its page, its print, its documents and who has taken it. */
@Controller
@ConditionalOnWebApplication
final class InboxReferralPage {
  private final Setup setup;
  private final DeskReferrals referrals;
  private final DeskStore desks;
  private final Database database;
  private final AuditTrail audit;
  private final DisclosureStore disclosures;
  private final DeskFacts facts;

  InboxReferralPage(
      Setup setup,
      DeskReferrals referrals,
      DeskStore desks,
      Database database,
      AuditTrail audit,
      DisclosureStore disclosures,
      DeskFacts facts) {
    this.facts = facts;
    this.setup = setup;
    this.referrals = referrals;
    this.desks = desks;
    this.database = database;
    this.audit = audit;
    this.disclosures = disclosures;
  }

  @GetMapping({"/inbox/{id}", "/inbox/sent/{id}"})
  String open(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    return referrals.page(
        staff,
        staff.deskAt(request),
        id,
        DeskReferrals.draft(staff, request, TypedForm.blank()),
        model);
  }

  @GetMapping({"/inbox/{id}/print", "/inbox/sent/{id}/print"})
  String print(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    referrals.describe(staff, staff.deskAt(request), id, "opened it for printing", model);
    model.addAttribute("printedAt", Instant.now());
    return "inbox/print";
  }

  @GetMapping({"/inbox/{id}/documents/{key}", "/inbox/sent/{id}/documents/{key}"})
  ResponseEntity<byte[]> document(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String key,
      @RequestParam Map<String, String> given,
      HttpServletRequest request) {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.deskAt(request), id);
    ResponseEntity<byte[]> file =
        ReferralDocuments.download(
            referral, key, given.containsKey("readable"), setup.settings().limits().structure());
    disclosures.shownInPart(
        staff.at(staff.deskAt(request)), "downloaded a document", Map.of(id, Disclosed.A_DOCUMENT));
    return file;
  }

  /**
   * {@code from} is the owner that the page showed, so nobody takes a referral from a colleague
   * unawares. The button may be that of a form with text in it, which is then kept.
   */
  @PostMapping({"/inbox/{id}/owner", "/inbox/sent/{id}/owner"})
  String changeOwner(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "") String from,
      HttpServletRequest request,
      RedirectAttributes next) {
    Staff staff = Staff.of(signedIn, setup);
    Desk desk = staff.deskAt(request);
    Referral referral = referrals.own(desk, id);
    boolean gives = from.equals(staff.name());
    boolean changed =
        database.write(
            () -> {
              boolean done = desks.changeOwner(desk.party(), id, from, gives ? "" : staff.name());
              if (done) {
                audit.changed(staff.name(), gives ? "gave it back" : "took it", id);
              }
              return done;
            });
    next.addFlashAttribute(
        changed ? "done" : "error",
        !changed
            ? "A colleague has just changed who has this referral."
            : gives ? "You have given this referral back." : "This referral is now yours.");
    return "redirect:"
        + FormDraft.keep(request)
            .map(FormDraft::address)
            .orElse(Staff.pathOf(desk) + "/" + referral.id());
  }

  /** The news up to that step of the first referral is not to go to the onward one. */
  @PostMapping("/inbox/{id}/pass-on/{onward}/leave")
  String leaveOnward(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String onward,
      @RequestParam int step,
      RedirectAttributes next) {
    Staff staff = Staff.of(signedIn, setup);
    Referral first = referrals.own(staff.received(), id);
    Referral passed = referrals.madeOf(staff.received(), first, onward);
    database.run(
        () -> {
          facts.markFollowed(
              passed.id(), first.id(), Math.min(step, referrals.lastStep(staff.received(), first)));
          audit.changed(staff.name(), "left its onward referral as it was", first.id());
        });
    next.addFlashAttribute(
        "done", "The onward referral stays as it is. Its recipient is told nothing.");
    return "redirect:/inbox/" + first.id();
  }
}
