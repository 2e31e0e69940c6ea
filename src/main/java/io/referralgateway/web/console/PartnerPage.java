package io.referralgateway.web.console;

import com.google.common.collect.Maps;
import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.config.binding.SettingsTree;
import io.referralgateway.format.hl7v2.read.ReferralOrders;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.PartnerHealth;
import io.referralgateway.operations.PartnerProbe;
import io.referralgateway.partner.Partner;
import io.referralgateway.security.Actor;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.PassedOverStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.RequestException;
import java.util.Comparator;
import java.util.List;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.lang3.Strings;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;

/**
 * One partner: how it stands, its last tries and errors, its settings, and the test of its
 * addresses.
 */
@Controller
@ConditionalOnWebApplication
final class PartnerPage {
  private static final int TRIES = 20;
  private static final int CODES = 50;

  private final Setup setup;
  private final PartnerHealth health;
  private final DeliveryLog log;
  private final PollStore polls;
  private final MessageSearch messages;
  private final AdministratorActions actions;
  private final AuditTrail audit;
  private final PassedOverStore passedOver;

  PartnerPage(
      Setup setup,
      PartnerHealth health,
      DeliveryLog log,
      PollStore polls,
      MessageSearch messages,
      AdministratorActions actions,
      AuditTrail audit,
      PassedOverStore passedOver) {
    this.passedOver = passedOver;
    this.setup = setup;
    this.health = health;
    this.log = log;
    this.polls = polls;
    this.messages = messages;
    this.actions = actions;
    this.audit = audit;
  }

  @GetMapping("/console/partners/{id}")
  String show(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam(defaultValue = "") String code,
      Model model) {
    Partner partner = partner(id);
    showPassedOver(partner, code.strip(), model);
    List<DeliveryLog.PartnerTry> failed = log.lastTries(id, true, TRIES);
    // A partner's answer may quote the referral.
    audit.read(
        Actor.of(signedIn).name(),
        "saw a failed try of it",
        failed.stream().map(DeliveryLog.PartnerTry::referralId).toList());
    model
        .addAttribute("standing", health.of(partner))
        .addAttribute(
            "tries",
            Stream.concat(failed.stream(), log.lastTries(id, false, TRIES).stream())
                .sorted(Comparator.comparing(DeliveryLog.PartnerTry::at).reversed())
                .limit(TRIES)
                .toList())
        .addAttribute("lastError", failed.stream().findFirst().orElse(null))
        .addAttribute("poll", polls.failure(id).orElse(null))
        .addAttribute(
            "refused",
            messages.find("", id, "REFUSED", TimeSpan.ALWAYS, "", 1).rows().stream()
                .findFirst()
                .orElse(null))
        .addAttribute(
            "settings",
            Maps.transformValues(SettingsTree.flatten(partner.settings()), SettingsTree::words));
    return "console/partner";
  }

  @PostMapping("/console/partners/{id}/test")
  String test(Authentication signedIn, @PathVariable String id, Model model) {
    Partner partner = partner(id);
    List<Probe.Step> steps = actions.test(Actor.of(signedIn).name(), partner);
    model
        .addAttribute("steps", steps)
        .addAttribute(
            steps.stream().allMatch(Probe.Step::passed) ? "done" : "error",
            PartnerProbe.summary(partner, steps));
    return show(signedIn, id, "", model);
  }

  /**
   * Orders that sound like referrals come first, since their codes may be missing from the list.
   */
  private void showPassedOver(Partner partner, String search, Model model) {
    List<PassedOverStore.Count> all = passedOver.of(partner.id());
    Predicate<PassedOverStore.Count> doubtful =
        count ->
            !count.type().matches("(ORU|MDM).*")
                && ReferralOrders.soundsLikeReferral(count.words())
                && partner.referralOrders().stream().noneMatch(count.code()::equalsIgnoreCase);
    List<PassedOverStore.Count> found =
        all.stream()
            .filter(
                count ->
                    Strings.CI.contains(
                        String.join(" ", count.type(), count.code(), count.words()), search))
            .sorted(Comparator.comparing(doubtful.negate()::test))
            .toList();
    List<PassedOverStore.Count> shown = found.stream().limit(CODES).toList();
    model
        .addAttribute(
            "passedOver", all.isEmpty() && partner.referralOrders().isEmpty() ? null : shown)
        .addAttribute("passedOverInAll", all.stream().mapToLong(PassedOverStore.Count::count).sum())
        .addAttribute("doubtful", shown.stream().filter(doubtful).toList())
        .addAttribute("codesNotShown", found.size() - shown.size())
        .addAttribute("code", search);
  }

  private Partner partner(String id) {
    return setup.directory().byId(id).orElseThrow(() -> RequestException.notFound("partner"));
  }
}
