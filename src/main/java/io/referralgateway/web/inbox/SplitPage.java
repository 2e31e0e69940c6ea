package io.referralgateway.web.inbox;

import com.google.common.collect.Sets;
import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Map;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Where a recipient passes a referral on need by need. */
@Controller
@ConditionalOnWebApplication
final class SplitPage {

  private static final String PATH = "/inbox/{id}/split";

  private final Setup setup;
  private final DeskReferrals referrals;
  private final DisclosureGate gate;
  private final NeedsForm needs;

  SplitPage(Setup setup, DeskReferrals referrals, DisclosureGate gate, NeedsForm needs) {
    this.setup = setup;
    this.referrals = referrals;
    this.gate = gate;
    this.needs = needs;
  }

  @GetMapping(PATH)
  String open(
      Authentication signedIn, @PathVariable String id, HttpServletRequest request, Model model) {
    Staff staff = Staff.of(signedIn, setup);
    return page(staff, id, DeskReferrals.draft(staff, request, TypedForm.blank()), model);
  }

  @PostMapping(PATH)
  String send(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Staff staff = Staff.of(signedIn, setup);
    TypedForm form = new TypedForm("split", given);
    NeedsForm.Source source = source(staff, id);
    int made = needs.take(staff, source, form, model);
    if (made == 0) {
      response.setStatus(form.isFaulty() ? 422 : 200);
      return page(staff, id, form, model);
    }
    next.addFlashAttribute(
        "done",
        NeedsForm.madeInWords(made)
            + " The first referrer will be told, and will learn what comes of each need.");
    return "redirect:/inbox/" + source.whole().id();
  }

  private String page(Staff staff, String id, TypedForm form, Model model) {
    referrals.describe(staff, staff.received(), id, "opened it", model);
    needs.fill(staff, source(staff, id), form, model);
    return "inbox/split";
  }

  private NeedsForm.Source source(Staff staff, String id) {
    Desk desk = staff.received();
    Referral first = referrals.own(desk, id);
    NeedStandings standings = gate.needsOf(first);
    int step = referrals.lastStep(desk, first);
    Runnable isOpen =
        referrals.check(desk, id, TypedForm.blank(), now -> staff.maySendOn(desk, now));
    Runnable check =
        () -> {
          isOpen.run();
          if (referrals.lastStep(desk, first) != step) {
            throw new Refusal(
                Refusal.Kind.STALE_VERSION,
                "the referrer has just changed this referral. Read it, and send the form again");
          }
        };
    return new NeedsForm.Source(
        first,
        false,
        standings.inWords(),
        Sets.filter(standings.parts().keySet(), standings::isPassedOn),
        OnwardPage.other(first),
        (need, event) ->
            new InboxIntake.Entry(
                first.id(),
                "made it",
                event,
                InboxIntake.NO_FILE,
                check,
                new InboxAction.Source(new Origin(first.id(), Origin.Kind.PASSED_ON, need), step)));
  }
}
