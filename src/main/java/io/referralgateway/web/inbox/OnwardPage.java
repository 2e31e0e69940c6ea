package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.channel.inbox.OnwardRequest;
import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.need.RequestPart;
import io.referralgateway.store.message.DeskFacts;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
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
 * recipient. A later change of the first referral goes on in the same way.
 */
@Controller
@ConditionalOnWebApplication
final class OnwardPage {
  /** The field that has the digest of what the page has shown. It is empty until that has been. */
  private static final String SHOWN = "shown";

  private final Setup setup;
  private final DeskReferrals referrals;
  private final RecipientChoice recipients;
  private final InboxIntake intake;
  private final DisclosureGate gate;
  private final DeskNews news;
  private final DeskFacts facts;

  /** {@code changed} is the onward referral, if it has been made before. */
  private record Sending(
      Staff staff, Desk desk, Referral first, @Nullable Referral changed, TypedForm form) {
    Origin origin() {
      return new Origin(
          first.id(), desk.isSent() ? Origin.Kind.REFERRED_AGAIN : Origin.Kind.PASSED_ON);
    }
  }

  OnwardPage(
      Setup setup,
      DeskReferrals referrals,
      RecipientChoice recipients,
      InboxIntake intake,
      DisclosureGate gate,
      DeskNews news,
      DeskFacts facts) {
    this.facts = facts;
    this.setup = setup;
    this.referrals = referrals;
    this.recipients = recipients;
    this.intake = intake;
    this.gate = gate;
    this.news = news;
  }

  @GetMapping({"/inbox/{id}/pass-on", "/inbox/{id}/pass-on/{onward}", "/inbox/sent/{id}/again"})
  String open(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable(required = false) @Nullable String onward,
      HttpServletRequest request,
      Model model) {
    Staff staff = Staff.of(signedIn, setup);
    Sending blank = sending(staff, staff.deskAt(request), id, onward, TypedForm.blank());
    TypedForm form =
        DeskReferrals.draft(
            staff,
            request,
            blank.changed() == null ? blank.form() : asSent(blank, blank.changed()));
    return page(new Sending(staff, blank.desk(), blank.first(), blank.changed(), form), model);
  }

  @PostMapping({"/inbox/{id}/pass-on", "/inbox/{id}/pass-on/{onward}", "/inbox/sent/{id}/again"})
  String send(
      Authentication signedIn,
      @PathVariable String id,
      @PathVariable(required = false) @Nullable String onward,
      @RequestParam Map<String, String> given,
      HttpServletRequest request,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm("onward", given);
    Sending sending = sending(staff, staff.deskAt(request), id, onward, form);
    int step = referrals.lastStep(sending.desk(), sending.first());
    PlacerId number =
        sending.changed() == null ? RecipientChoice.numberFor(form) : sending.changed().placerId();
    Optional<Addressing> addressing = RecipientChoice.read(form, options(sending), staff, number);
    Optional<OnwardPreview> preview = addressing.flatMap(chosen -> preview(sending, chosen));
    if (preview.isPresent()
        && !form.isFaulty()
        && given.containsKey(SHOWN)
        && !preview.get().digest().equals(form.value(SHOWN))) {
      model.addAttribute("preview", preview.get());
      return page(sending, model);
    }
    Optional<InboxIntake.Recorded> sent =
        addressing.flatMap(chosen -> intake.send(staff, form, entry(sending, chosen, step)));
    if (sent.isEmpty()) {
      response.setStatus(422);
      return page(sending, model);
    }
    sent.get()
        .report(
            onward != null
                ? "The change is recorded. The recipient will be told."
                : sending.desk().isSent()
                    ? "The new referral is made."
                    : "You have passed the referral on. Its first referrer will be told, and will"
                        + " learn the outcome.",
            next);
    return "redirect:/inbox/sent/"
        + (sending.changed() == null ? sent.get().referralId() : sending.changed().id());
  }

  private Sending sending(
      Staff staff, Desk desk, String id, @Nullable String onward, TypedForm form) {
    Referral first = referrals.own(desk, id);
    return new Sending(
        staff, desk, first, onward == null ? null : referrals.madeOf(desk, first, onward), form);
  }

  private Request request(Sending sending, Addressing addressing, @Nullable Request earlier) {
    Referral first = sending.first();
    String need =
        Optional.ofNullable(sending.changed())
            .flatMap(part -> facts.firstOrigin(part.id()))
            .map(Origin::need)
            .orElse("");
    return new OnwardRequest(
            need.isEmpty()
                ? first
                : first.withRequest(
                    new RequestPart(first.request(), setup.needTables(first.referrer()))
                        .cutLike(need, requireNonNull(earlier))),
            sending.origin().kind(),
            false,
            setup.directory())
        .to(addressing, sending.form().text("text"), earlier, sending.staff().now());
  }

  /** Empty, with a fault in the form, where the gate would hold the referral. */
  private Optional<OnwardPreview> preview(Sending sending, Addressing addressing) {
    Staff staff = sending.staff();

    Request request =
        request(
            sending, addressing, sending.changed() == null ? null : sending.changed().request());
    return news.preview(staff, sending.first(), addressing, request, sending.form());
  }

  private InboxIntake.Entry entry(Sending sending, Addressing addressing, int step) {
    Referral changed = sending.changed();
    Desk desk = sending.desk();
    return new InboxIntake.Entry(
        changed == null ? sending.first().id() : changed.id(),
        changed == null ? "made it" : "passed a change on",
        changed == null
            ? new ReferralEvent.Requested(
                addressing.number(), false, request(sending, addressing, null))
            : StaffEvents.change(changed, present -> request(sending, addressing, present)),
        InboxIntake.NO_FILE,
        referrals.check(
            desk,
            sending.first().id(),
            sending.form(),
            now -> sending.staff().maySendOn(desk, now)),
        new InboxAction.Source(sending.origin(), step));
  }

  /** The form with the choices that the onward referral was made with. */
  private TypedForm asSent(Sending sending, Referral changed) {
    Request request = changed.request();
    String offer =
        options(sending).stream()
            .map(RecipientChoice.Option::offer)
            .filter(
                each ->
                    each.siteName().isEmpty() || request.recipientNames().contains(each.siteName()))
            .filter(
                each ->
                    each.serviceName().isEmpty()
                        || each.serviceName().equals(request.content().service()))
            .min(Comparator.comparing(each -> each.serviceName().isEmpty()))
            .map(Offer::key)
            .orElse("");
    return new TypedForm(
        "onward",
        Map.of(
            "offer", offer, "consent", request.content().hasConsent(Instant.now()) ? "yes" : ""));
  }

  private String page(Sending sending, Model model) {
    referrals.describe(sending.staff(), sending.desk(), sending.first().id(), "opened it", model);
    model
        .addAttribute("typed", sending.form())
        .addAttribute("changed", sending.changed())
        .addAttribute(
            "several",
            !sending.desk().isSent()
                && sending.changed() == null
                && gate.needsOf(sending.first()).hasSeveral())
        .addAttribute("formId", RecipientChoice.nextFormId(sending.form()));
    if (sending.changed() == null) {
      recipients.offer(sending.staff(), sending.form(), other(sending.first()), model);
    } else {
      model.addAttribute("options", options(sending));
    }
    return "inbox/onward";
  }

  private List<RecipientChoice.Option> options(Sending sending) {
    return sending.changed() == null
        ? recipients.options(sending.staff(), sending.form(), other(sending.first()))
        : recipients.optionsToChange(sending.staff(), sending.changed());
  }

  /** It goes neither back to its referrer nor again to its recipient. */
  static Predicate<Offer> other(Referral first) {
    return offer ->
        !offer.recipient().id().equals(first.recipient())
            && !offer.recipient().id().equals(first.referrer());
  }
}
