package io.referralgateway.web.console;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Maps;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.operations.HeldItems;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** What waits for a person, and what can be done with it. */
@Controller
@ConditionalOnWebApplication
final class HeldPage {
  private final AdministratorActions actions;
  private final HeldStore store;
  private final ReferralStore referrals;

  HeldPage(AdministratorActions actions, HeldStore store, ReferralStore referrals) {
    this.referrals = referrals;
    this.actions = actions;
    this.store = store;
  }

  @GetMapping("/console/held")
  String list(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    SearchForm search = new SearchForm(given);
    List<HeldItems.Item> items =
        actions
            .heldItems(Actor.of(signedIn).name())
            .list(
                search.value("kind"),
                search.value("partner"),
                search.offset(),
                SearchForm.PAGE_SIZE + 1);
    model
        .addAttribute("search", search)
        .addAttribute(
            "candidates",
            items.stream()
                .flatMap(item -> item.candidates().stream())
                .distinct()
                .flatMap(id -> referrals.byId(id).stream())
                .collect(Collectors.toMap(Referral::id, Function.identity())))
        .addAttribute(
            "page",
            items.size() > SearchForm.PAGE_SIZE
                ? new Page<>(
                    items.subList(0, SearchForm.PAGE_SIZE),
                    String.valueOf(search.offset() + SearchForm.PAGE_SIZE))
                : new Page<>(items, ""))
        .addAttribute("counts", store.counts(search.value("partner")))
        .addAttribute("kinds", new LinkedHashMap<>(Maps.uniqueIndex(HeldKind.ALL, HeldKind::key)));
    return "console/held";
  }

  @PostMapping("/console/held")
  String act(
      Authentication signedIn,
      @RequestParam(name = "id", defaultValue = "") List<String> ids,
      @RequestParam Map<String, String> given,
      RedirectAttributes next) {
    SearchForm form = new SearchForm(given);
    AdministratorActions.Action action =
        AdministratorActions.Action.named(form.value("action"))
            .orElseThrow(() -> RequestException.badRequest("there is no such action"));
    try {
      List<AdministratorActions.Result> results =
          actions.apply(Actor.of(signedIn).name(), action, ids, form.value(action.argument()));
      List<String> errors =
          results.stream()
              .map(AdministratorActions.Result::error)
              .filter(Objects::nonNull)
              .toList();
      List<String> paused = actions.pausedAmong(ids);
      if (!paused.isEmpty()) {
        next.addFlashAttribute("notice", waitsFor(paused));
      }
      if (errors.size() < results.size()) {
        next.addFlashAttribute(
            "done",
            NumberWords.count(results.size() - errors.size(), "item", "items")
                + switch (action) {
                  case RETRY -> paused.isEmpty() ? " will be tried again now." : " released.";
                  case ROUTE -> " now addressed to " + form.value("recipient") + ".";
                  case ASSIGN -> " taken for the referral that you chose.";
                  case REPROCESS -> " processed again.";
                  case DISMISS -> " dismissed.";
                });
      }
      if (!errors.isEmpty()) {
        next.addFlashAttribute(
            "error",
            "Not done for "
                + NumberWords.count(errors.size(), "item", "items")
                + ": "
                + errors.stream().distinct().limit(5).collect(joining("\n")));
      }
    } catch (Refusal refusal) {
      next.addFlashAttribute("error", "Nothing was done: " + refusal.text() + ".");
    }
    Stream.of("kind", "partner")
        .filter(name -> !form.value(name).isEmpty())
        .forEach(name -> next.addAttribute(name, form.value(name)));
    return "redirect:/console/held";
  }

  static String waitsFor(List<String> paused) {
    return "Sending to "
        + String.join(" and ", paused)
        + " is paused, so nothing goes there until you resume it.";
  }
}
