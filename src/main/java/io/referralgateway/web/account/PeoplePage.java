package io.referralgateway.web.account;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.AccountMail;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.AccountLinks;
import io.referralgateway.security.Accounts;
import io.referralgateway.security.Actor;
import io.referralgateway.store.security.AccountLinkStore;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Consumer;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/**
 * Lists, invites and disables people. An administrator manages everybody, and a lead their own
 * partner's staff.
 */
@Controller
@ConditionalOnWebApplication
final class PeoplePage {
  private final Setup setup;
  private final Accounts accounts;
  private final AccountLinks links;
  private final AccountMail mail;

  PeoplePage(Setup setup, Accounts accounts, AccountLinks links, AccountMail mail) {
    this.setup = setup;
    this.accounts = accounts;
    this.links = links;
    this.mail = mail;
  }

  @GetMapping({"/console/people", "/inbox/people"})
  String list(Authentication signedIn, Model model) {
    return page(Actor.of(signedIn), TypedForm.blank(), model);
  }

  /**
   * A link that cannot be mailed is shown to an administrator, once. A lead never sees one, since
   * it would let them act as somebody else.
   */
  @PostMapping({"/console/people", "/inbox/people"})
  String act(
      Authentication signedIn,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Actor actor = Actor.of(signedIn);
    TypedForm form = new TypedForm(given.getOrDefault("action", ""), given);
    try {
      String name = Accounts.fold(form.value("name"));
      boolean byHand = actor.isAdministrator() && !mail.reaches(name);
      if (byHand && form.name().matches("invite|reset")) {
        requireValid(
            form.name().equals("reset") || accounts.byName(name).isEmpty(), "that name is taken");
        // The link is on the page that follows, so that reloading that makes no other.
        Consumer<String> show =
            token ->
                next.addFlashAttribute("link", mail.addressOf(token))
                    .addFlashAttribute("linkFor", name);
        if (form.name().equals("reset")) {
          links.reset(actor.name(), enabled(actor, name), show);
        } else {
          links.invite(
              actor.name(), name, role(actor, form), partner(actor, form), isLead(form), show);
        }
      } else {
        next.addFlashAttribute("done", apply(actor, form, name));
      }

      return "redirect:" + actor.home() + "/people";
    } catch (Refusal refusal) {
      response.setStatus(422);
      form.refuse(
          form.name().equals("invite") ? "name" : "", StringUtils.capitalize(refusal.text()) + ".");
      return page(actor, form, model);
    }
  }

  /** Gives the sentence that says what was done. */
  private String apply(Actor actor, TypedForm form, String name) {
    String action = form.name();
    switch (action) {
      case "invite" -> {
        requireValid(
            setup.settings().mail() != null,
            "this gateway sends no e-mail, so only an administrator can invite people");
        mail.invite(actor.name(), name, role(actor, form), partner(actor, form), isLead(form));
        return "An invitation is mailed to " + name + ".";
      }
      case "withdraw" -> {
        List<AccountLinkStore.Link> open =
            invitations(actor).stream()
                .filter(
                    link ->
                        link.name().equals(name) && link.partner().equals(form.value("partner")))
                .toList();
        links.withdraw(
            actor.name(),
            open.stream().findFirst().orElseThrow(() -> RequestException.notFound("invitation")));
        return "The invitation is withdrawn.";
      }
      case "reset" -> {
        mail.reset(actor.name(), enabled(actor, name));
        return "A password link is mailed to " + name + ".";
      }
      case "disable", "enable" -> {
        accounts.setDisabled(actor.name(), other(actor, name).name(), action.equals("disable"));
        return name + " is " + action + "d.";
      }
      case "lead", "no-lead" -> {
        accounts.setLead(actor.name(), other(actor, name).name(), action.equals("lead"));
        return name + (action.equals("lead") ? " is now a lead." : " is no longer a lead.");
      }
      case "no-code" -> {
        accounts.removeTotp(actor.name(), other(actor, name).name());
        return "The sign-in code of " + name + " is turned off.";
      }
      default -> throw RequestException.badRequest("there is no such action");
    }
  }

  private String page(Actor actor, TypedForm typed, Model model) {
    model
        .addAttribute(
            "people",
            accounts.all().stream().filter(account -> sees(actor, account.partner())).toList())
        .addAttribute("invitations", invitations(actor))
        .addAttribute("typed", typed)
        .addAttribute("manages", actor.isAdministrator() || actor.lead())
        .addAttribute("mails", setup.settings().mail() != null)
        .addAttribute("now", Instant.now());
    return "people/list";
  }

  private List<AccountLinkStore.Link> invitations(Actor actor) {
    return links.open(AccountLinkStore.Kind.INVITATION).stream()
        .filter(link -> sees(actor, link.partner()))
        .toList();
  }

  private static boolean sees(Actor actor, String partner) {
    return !actor.isStaff() || actor.partner().equals(partner);
  }

  /** Nobody changes their own standing here, so the last administrator cannot be locked out. */
  private AccountStore.Account other(Actor actor, String name) {
    requireValid(!name.equals(actor.name()), "you cannot do that to your own account");
    return accounts
        .byName(name)
        .filter(account -> sees(actor, account.partner()))
        .orElseThrow(() -> RequestException.notFound("account"));
  }

  private AccountStore.Account enabled(Actor actor, String name) {
    AccountStore.Account account = other(actor, name);
    requireValid(!account.disabled(), "that account is disabled");
    return account;
  }

  private static Role role(Actor actor, TypedForm form) {
    String chosen = form.value("role");
    return actor.isAdministrator() && chosen.matches("administrator|operator")
        ? Role.valueOf(chosen.toUpperCase(Locale.ROOT))
        : Role.STAFF;
  }

  private static boolean isLead(TypedForm form) {
    return form.value("role").equals("lead");
  }

  private static String partner(Actor actor, TypedForm form) {
    return actor.isStaff() ? actor.partner() : form.value("partner");
  }
}
