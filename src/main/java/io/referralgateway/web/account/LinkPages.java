package io.referralgateway.web.account;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.AccountMail;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.AccountLinks;
import io.referralgateway.store.security.AccountLinkStore;
import io.referralgateway.text.NumberWords;
import jakarta.servlet.http.HttpServletResponse;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** Asking for a password link, and choosing a password by one. Nobody is signed in here. */
@Controller
@ConditionalOnWebApplication
final class LinkPages {
  private final Setup setup;
  private final AccountLinks links;
  private final AccountMail mail;

  LinkPages(Setup setup, AccountLinks links, AccountMail mail) {
    this.setup = setup;
    this.links = links;
    this.mail = mail;
  }

  @GetMapping("/forgot")
  String forgot(Model model) {
    model.addAttribute("mails", setup.settings().mail() != null);
    return "people/forgot";
  }

  @PostMapping("/forgot")
  String ask(@RequestParam(defaultValue = "") String name, RedirectAttributes next) {
    mail.forgot(StringUtils.left(name, 200));
    next.addFlashAttribute(
        "done",
        "If that address has an account, a link is on its way. It works once, within %s."
            .formatted(NumberWords.duration(AccountLinks.RESET_LASTS)));
    return "redirect:/forgot";
  }

  /** To open a link does not use it, since mail filters open links too. */
  @GetMapping("/welcome")
  String open(
      @RequestParam(defaultValue = "") String token, Model model, HttpServletResponse response) {
    Optional<AccountLinkStore.Link> link = links.find(token);
    if (link.isEmpty()) {
      response.setStatus(410);
    }
    model.addAttribute("link", link.orElse(null)).addAttribute("token", token);
    return "people/welcome";
  }

  @PostMapping("/welcome")
  String choose(
      @RequestParam(defaultValue = "") String token,
      @RequestParam(defaultValue = "") String password,
      @RequestParam(defaultValue = "") String again,
      Model model,
      HttpServletResponse response) {
    Optional<AccountLinkStore.Link> link = links.find(token);
    try {
      if (link.isPresent()) {
        Refusal.requireValid(password.equals(again), "the two passwords differ");
        links.use(token, link.get(), password);
        return "redirect:/login?welcome";
      }
    } catch (Refusal refusal) {
      response.setStatus(422);
      model.addAttribute("error", StringUtils.capitalize(refusal.text()) + ".");
    }
    return open(token, model, response);
  }
}
