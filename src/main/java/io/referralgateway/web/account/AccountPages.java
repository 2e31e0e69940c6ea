package io.referralgateway.web.account;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Accounts;
import io.referralgateway.security.Actor;
import io.referralgateway.security.PasswordCheck;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.text.NumberWords;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Signing in, and changing one's own password. */
@Controller
@ConditionalOnWebApplication
final class AccountPages {
  private final Setup setup;
  private final Accounts accounts;
  private final PasswordCheck passwords;

  AccountPages(Setup setup, Accounts accounts, PasswordCheck passwords) {
    this.setup = setup;
    this.accounts = accounts;
    this.passwords = passwords;
  }

  @GetMapping("/")
  String home(Authentication signedIn) {
    return "redirect:" + Actor.of(signedIn).home();
  }

  @GetMapping("/login")
  String login(@RequestParam Map<String, String> given, Model model) {
    boolean provider = setup.settings().access().oidc() != null;
    List<AccountStore.Account> all = accounts.all();
    boolean local = !all.isEmpty();
    model
        .addAttribute("provider", provider)
        .addAttribute("resume", given.get("resume"))
        .addAttribute("local", local)
        .addAttribute("codes", all.stream().anyMatch(AccountStore.Account::hasTotp));
    if (given.containsKey("failed")) {
      model.addAttribute(
          "error",
          "The name, the password or the code is wrong, or the account is locked for %s after too many tries."
              .formatted(NumberWords.duration(setup.settings().access().lockout())));
    } else if (given.containsKey("ended")) {
      model.addAttribute(
          "error",
          "Your session had ended, so nothing was sent. Sign in, and you will find the form as you"
              + " left it.");
    } else if (given.containsKey("expired")) {
      model.addAttribute(
          "error",
          "Your session had ended, so that was not taken. If you clicked twice, the first click"
              + " counted. Sign in again.");
    } else if (given.containsKey("provider")) {
      model.addAttribute(
          "error",
          "Your organisation's sign-in did not let you in, or you are in no group that has a role"
              + " here.");
    } else if (given.containsKey("out") || given.containsKey("changed")) {
      model.addAttribute(
          "done",
          given.containsKey("out")
              ? "You have signed out."
              : "Your password is changed. Sign in with the new one.");
    } else if (given.containsKey("welcome")) {
      model.addAttribute("done", "Your password is set. Sign in with it.");
    } else if (given.containsKey("code")) {
      model.addAttribute("done", "The sign-in code is turned off. Sign in again.");
    }
    return "login";
  }

  /** Any form that names a draft ends it, and this one does nothing else. */
  @PostMapping("/account/drafts")
  String discardDraft(Authentication signedIn, RedirectAttributes next) {
    next.addFlashAttribute("done", "What you had typed is discarded.");
    return "redirect:" + Actor.of(signedIn).home();
  }

  @GetMapping("/account")
  String account(Authentication signedIn, Model model) {
    model.addAttribute(
        "hasTotp",
        accounts
            .byName(Actor.of(signedIn).name())
            .filter(AccountStore.Account::hasTotp)
            .isPresent());
    return "account";
  }

  @PostMapping("/account")
  String changePassword(
      Authentication signedIn,
      @RequestParam String current,
      @RequestParam String password,
      @RequestParam String again,
      @RequestParam(defaultValue = "") String code,
      Model model,
      HttpServletResponse response) {
    Actor actor = Actor.of(signedIn);
    try {
      if (!password.equals(again)) {
        throw new Refusal(Refusal.Kind.INVALID_VALUE, "the two new passwords differ");
      }
      if (!actor.local() || passwords.check(actor.name(), current, code).isEmpty()) {
        throw new Refusal(
            Refusal.Kind.INVALID_VALUE, "the current password is wrong, or the code is");
      }
      accounts.setPassword(actor.name(), actor.name(), password);
      return "redirect:/login?changed";
    } catch (Refusal refusal) {
      response.setStatus(422);
      model.addAttribute("error", StringUtils.capitalize(refusal.text()) + ".");
      return account(signedIn, model);
    }
  }
}
