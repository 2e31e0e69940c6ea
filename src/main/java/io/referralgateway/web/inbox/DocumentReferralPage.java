package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.HeldMailText;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.security.Actor;
import io.referralgateway.security.FormDraft;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import io.referralgateway.web.DisplayFormats;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.IntStream;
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
 * The form "New referral" for an administrator, who types a referral from a mail or a file that
 * waits to be read.
 */
@Controller
@ConditionalOnWebApplication
final class DocumentReferralPage {
  private final Setup setup;
  private final AdministratorActions actions;
  private final RecipientChoice recipients;
  private final InboxIntake intake;
  private final DuplicateWarning duplicates;

  DocumentReferralPage(
      Setup setup,
      AdministratorActions actions,
      RecipientChoice recipients,
      InboxIntake intake,
      DuplicateWarning duplicates) {
    this.duplicates = duplicates;
    this.setup = setup;
    this.actions = actions;
    this.recipients = recipients;
    this.intake = intake;
  }

  /** A fax service is seldom the referrer, so the person says who is. */
  @GetMapping("/console/messages/{id}/referral")
  String blank(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(name = "from", defaultValue = "") String chosen,
      HttpServletRequest request,
      Model model) {
    Actor actor = Actor.of(signedIn);
    String from =
        FormDraft.forPage(request, actor).map(draft -> draft.values().get("from")).orElse(chosen);
    String sender =
        actions
            .heldItems(actor.name())
            .senderOfUnread(id)
            .orElseThrow(() -> RequestException.notFound("document that waits to be read"));
    if (from.isEmpty()) {
      model
          .addAttribute("document", id)
          .addAttribute("sender", sender)
          .addAttribute(
              "referrers", setup.directory().all().stream().filter(Partner::refers).toList());
      return "console/referrer";
    }
    List<AttachedFile> scans = scans(actor, id);
    Staff staff = onBehalfOf(from, actor);
    TypedForm blank = new TypedForm("new", scans.size() == 1 ? Map.of(tick(0), "yes") : Map.of());
    return page(staff, id, scans, DeskReferrals.draft(staff, request, blank), model);
  }

  @PostMapping("/console/messages/{id}/referral")
  String make(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    TypedForm form = new TypedForm("new", given);
    Staff staff = onBehalfOf(form.value("from"), Actor.of(signedIn));
    List<AttachedFile> scans = scans(staff.actor(), id);
    List<Bytes> ticked =
        IntStream.range(0, scans.size())
            .filter(n -> form.has(tick(n)))
            .mapToObj(n -> scans.get(n).content())
            .toList();
    PlacerId number = RecipientChoice.numberFor(form);
    Optional<InboxIntake.Recorded> made =
        NewReferralPage.read(
                staff, form, ticked, number, recipients.options(staff, form, offer -> true))
            .map(writer -> new ReferralEvent.Requested(number, false, writer.apply(null)))
            .flatMap(
                event -> {
                  duplicates.check(staff, form, "need", event, "");
                  return intake.send(
                      staff,
                      form,
                      new InboxIntake.Entry(
                          "", "made it of message " + id, event, InboxIntake.NO_FILE),
                      id);
                });
    if (made.isEmpty()) {
      response.setStatus(422);
      return page(staff, id, scans, form, model);
    }
    made.get()
        .report(
            "The referral is made, and the document no longer waits. The referrer's staff see its"
                + " answers in their inbox.",
            next);
    return "redirect:/console/referrals/" + made.get().referralId();
  }

  private String page(
      Staff staff, String id, List<AttachedFile> scans, TypedForm form, Model model) {
    model
        .addAttribute("document", id)
        .addAttribute("referrer", staff.partner())
        .addAttribute("scans", scans)
        .addAttribute("typed", form)
        .addAttribute("formId", RecipientChoice.nextFormId(form));
    recipients.offer(staff, form, offer -> true, model);
    return "inbox/new";
  }

  private List<AttachedFile> scans(Actor actor, String id) {
    return HeldMailText.scansIn(
        actions
            .heldItems(actor.name())
            .content(id)
            .orElseThrow(() -> RequestException.notFound("message")),
        setup.settings().limits().structure());
  }

  private Staff onBehalfOf(String referrer, Actor actor) {
    return new Staff(
        actor,
        setup.directory().byId(referrer).orElseThrow(() -> RequestException.notFound("referrer")),
        DisplayFormats.of(actor, setup));
  }

  private static String tick(int scan) {
    return "scan-" + scan;
  }
}
