package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.multipart.MultipartFile;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Takes the forms on a referral's page, at either desk. */
@Controller
@ConditionalOnWebApplication
final class AnswerForms {
  /** What a referrer's form makes, and the words for it in the audit trail and on the page. */
  private record ReferrersAction(ReferralEvent event, String audited, String done) {}

  private final Setup setup;
  private final DeskReferrals referrals;
  private final InboxIntake intake;
  private final DisclosureGate gate;

  AnswerForms(Setup setup, DeskReferrals referrals, InboxIntake intake, DisclosureGate gate) {
    this.gate = gate;
    this.setup = setup;
    this.referrals = referrals;
    this.intake = intake;
  }

  @PostMapping("/inbox/{id}/{name}")
  String asRecipient(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String name,
      @RequestParam Map<String, String> given,
      @RequestParam(required = false) @Nullable MultipartFile report,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response)
      throws IOException {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.received(), id);
    StaffAction action =
        StaffAction.named(name).orElseThrow(() -> RequestException.notFound("action"));
    TypedForm form = new TypedForm(name, given);
    Bytes file = InboxIntake.contentOf(report, form);
    ReferralEvent event =
        new ActionForm(
                action,
                form,
                DeskVersion.asSeenIn(form, referral),
                gate.needsOf(referral),
                staff,
                setup.mappings().forPartner(staff.partner().id()))
            .event(file.array());
    // A note is right whatever has happened meanwhile.
    Runnable check =
        action == StaffAction.NOTE
            ? () -> {}
            : referrals.check(staff.received(), id, form, now -> action.isTakenIn(now.state()));
    Optional<InboxIntake.Recorded> recorded =
        intake.send(
            staff, form, new InboxIntake.Entry(id, action.auditAction(), event, file, check, null));
    if (recorded.isEmpty()) {
      response.setStatus(422);
      model.addAttribute("attachAgain", file.array().length > 0);
      return referrals.page(staff, staff.received(), id, form, model);
    }
    recorded.get().report(action.done(), next);
    return "redirect:/inbox/" + referral.id();
  }

  @PostMapping("/inbox/sent/{id}/{name:note|cancel|consent}")
  String asReferrer(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable String name,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    Referral referral = referrals.own(staff.sent(), id);
    TypedForm form = new TypedForm(name, given);
    ReferrersAction action = referrersAction(name, form, referral, staff);
    Runnable check =
        referrals.check(
            staff.sent(),
            id,
            name.equals("note") ? TypedForm.blank() : form,
            now -> LifeCycle.isChangeable(now.state()));
    Optional<InboxIntake.Recorded> recorded =
        intake.send(
            staff,
            form,
            new InboxIntake.Entry(
                id, action.audited(), action.event(), InboxIntake.NO_FILE, check, null));
    if (recorded.isEmpty()) {
      response.setStatus(422);
      return referrals.page(staff, staff.sent(), id, form, model);
    }
    recorded
        .get()
        .report(
            action.done()
                + (name.equals("cancel") || gate.gapIn(id).isEmpty()
                    ? " The recipient will be told."
                    : " It waits for a new consent."),
            next);
    return "redirect:/inbox/sent/" + referral.id();
  }

  private static ReferrersAction referrersAction(
      String name, TypedForm form, Referral referral, Staff staff) {
    return switch (name) {
      case "cancel" -> {
        form.require(form.has("text"), "text", "Say why, so that the recipient knows what to do.");
        yield new ReferrersAction(
            StaffEvents.cancellation(referral, form.text("text")),
            "asked to cancel it",
            "You have asked to cancel this referral.");
      }
      case "consent" -> {
        form.require(form.has("consent"), "consent", "Tick this only if the person has agreed.");
        yield new ReferrersAction(
            StaffEvents.newConsent(referral, staff.now()),
            "recorded a new consent",
            "The new consent is recorded.");
      }
      default ->
          new ReferrersAction(
              StaffEvents.referrersNote(referral, ActionForm.note(form), staff.now()),
              "sent a note",
              "Your note is recorded.");
    };
  }
}
