package io.referralgateway.web.account;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import com.google.common.base.Splitter;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Accounts;
import io.referralgateway.security.Actor;
import io.referralgateway.security.PasswordCheck;
import io.referralgateway.security.Totp;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.web.RequestException;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.servlet.http.HttpSession;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;

/**
 * Turns one's own sign-in code on and off. Both ask for the password, and end every session of the
 * account.
 */
@Controller
@ConditionalOnWebApplication
final class TotpPage {

  private final Setup setup;
  private final Accounts accounts;
  private final PasswordCheck passwords;
  private final Totp totp;

  TotpPage(Setup setup, Accounts accounts, PasswordCheck passwords, Totp totp) {
    this.setup = setup;
    this.accounts = accounts;
    this.passwords = passwords;
    this.totp = totp;
  }

  @GetMapping("/account/code")
  String open(Authentication signedIn, HttpSession session, Model model) {
    AccountStore.Account account = own(signedIn);
    model
        .addAttribute("on", account.hasTotp())
        .addAttribute("required", setup.settings().access().requireTotp());
    if (account.hasTotp()) {
      model.addAttribute("left", totp.recoveryCodesLeft(account.name()));
    } else {
      String secret = pending(session).secret();
      model
          .addAttribute("secret", String.join(" ", Splitter.fixedLength(4).split(secret)))
          .addAttribute("qr", QrCode.of(Totp.uri(account.name(), secret)));
    }
    return "people/code";
  }

  @PostMapping("/account/code")
  String change(
      Authentication signedIn,
      @RequestParam(defaultValue = "") String password,
      @RequestParam(defaultValue = "") String code,
      HttpSession session,
      Model model,
      HttpServletResponse response) {
    AccountStore.Account account = own(signedIn);
    Totp.Enrolment enrolment = pending(session);
    if (passwords.hasEnrolled(account.name(), enrolment)) {
      return recoveryCodes(enrolment, model);
    }
    try {
      requireValid(
          passwords.check(account.name(), password, code).isPresent(),
          account.hasTotp() ? "the password or the code is wrong" : "the password is wrong");
      if (account.hasTotp()) {
        accounts.removeTotp(account.name(), account.name());
        return "redirect:/login?code";
      }
      totp.enrol(account.name(), enrolment, code);
      return recoveryCodes(enrolment, model);
    } catch (Refusal refusal) {
      // The first click of two may have used the code up meanwhile.
      if (passwords.hasEnrolled(account.name(), enrolment)) {
        return recoveryCodes(enrolment, model);
      }
      response.setStatus(422);
      model.addAttribute("error", StringUtils.capitalize(refusal.text()) + ".");
      return open(signedIn, session, model);
    }
  }

  private static String recoveryCodes(Totp.Enrolment enrolment, Model model) {
    model.addAttribute("codes", enrolment.recoveryCodes());
    return "people/recovery";
  }

  private static Totp.Enrolment pending(HttpSession session) {
    if (session.getAttribute(Totp.Enrolment.KEPT) instanceof Totp.Enrolment kept) {
      return kept;
    }
    Totp.Enrolment enrolment = Totp.newEnrolment();
    session.setAttribute(Totp.Enrolment.KEPT, enrolment);
    return enrolment;
  }

  private AccountStore.Account own(Authentication signedIn) {
    return Optional.of(Actor.of(signedIn))
        .filter(Actor::local)
        .flatMap(actor -> accounts.byName(actor.name()))
        .orElseThrow(
            () ->
                RequestException.notFound(
                    "setting, since your organisation's sign-in service has that"));
  }
}
