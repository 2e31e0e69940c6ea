package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.OnwardRequest;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/**
 * Sends a referral's request to another recipient: again after it has ended, or onward from its
 * recipient.
 */
@Controller
@ConditionalOnWebApplication
final class OnwardPage {
  private final Setup setup;
  private final DeskReferrals referrals;
  private final RecipientChoice recipients;
  private final InboxIntake intake;

  OnwardPage(Setup setup, DeskReferrals referrals, RecipientChoice recipients, InboxIntake intake) {
    this.setup = setup;
    this.referrals = referrals;
    this.recipients = recipients;
    this.intake = intake;
  }

  @GetMapping({"/inbox/{id}/pass-on", "/inbox/sent/{id}/again"})
  String open(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    return page(
        staff,
        staff.deskAt(request),
        id,
        DeskReferrals.draft(staff, request, TypedForm.blank()),
        model);
  }

  @PostMapping({"/inbox/{id}/pass-on", "/inbox/sent/{id}/again"})
  String send(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      HttpServletRequest request,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    Desk desk = staff.deskAt(request);
    Referral first = referrals.own(desk, id);
    Origin origin =
        new Origin(id, desk.isSent() ? Origin.Kind.REFERRED_AGAIN : Origin.Kind.PASSED_ON);
    TypedForm form = new TypedForm("onward", given);
    form.require(
        staff.maySendOn(desk, first),
        "",
        "That is not possible, since this referral's status is now \""
            + first.state().words()
            + "\".");
    PlacerId number = RecipientChoice.numberFor(form);
    String note = form.text("text");
    Optional<String> made =
        RecipientChoice.read(form, options(staff, first), staff, number)
            .map(
                addressing ->
                    OnwardRequest.of(
                        first,
                        staff.show().partner(first.referrer()),
                        origin.kind(),
                        addressing,
                        note,
                        Instant.now()))
            .flatMap(
                onward ->
                    intake.send(
                        staff,
                        form,
                        new InboxIntake.Entry(
                            id,
                            "made it",
                            new ReferralEvent.Requested(number, false, onward),
                            InboxIntake.NO_FILE,
                            origin)));
    if (made.isEmpty()) {
      response.setStatus(422);
      return page(staff, desk, id, form, model);
    }
    next.addFlashAttribute(
        "done",
        desk.isSent()
            ? "The new referral is made."
            : "You have passed the referral on. Its first referrer will be told, and will learn the"
                + " outcome.");
    return "redirect:/inbox/sent/" + made.get();
  }

  private String page(Staff staff, Desk desk, String id, TypedForm form, Model model) {
    Referral first = referrals.describe(staff, desk, id, "opened it", model);
    model
        .addAttribute("typed", form)
        .addAttribute("options", options(staff, first))
        .addAttribute("formId", RecipientChoice.nextFormId(form));
    return "inbox/onward";
  }

  /** It goes neither back to its referrer nor again to its recipient. */
  private List<RecipientChoice.Option> options(Staff staff, Referral first) {
    return recipients.options(
        staff,
        offer ->
            !offer.recipient().id().equals(first.recipient())
                && !offer.recipient().id().equals(first.referrer()));
  }
}
