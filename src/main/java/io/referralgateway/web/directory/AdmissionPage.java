package io.referralgateway.web.directory;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.AccountMail;
import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.AccountLinks;
import io.referralgateway.security.Accounts;
import io.referralgateway.security.Actor;
import io.referralgateway.store.Page;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.SearchForm;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Set;
import org.apache.commons.lang3.EnumUtils;
import org.apache.commons.lang3.StringUtils;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** The console's list of organisations, where an administrator admits and suspends them. */
@Controller
@ConditionalOnWebApplication
final class AdmissionPage {
  /** {@code confirmed} is the day of the service that was confirmed longest ago. */
  public record Row(
      ListedOrganization organization,
      String standing,
      String confirmed,
      boolean stale,
      boolean hasAccount,
      boolean configured) {}

  private static final int PAGE = 200;

  /** After so many mails that were not taken, the server is likely to be down. */
  private static final int MOST_FAILURES = 5;

  private final Setup setup;
  private final ListingFinder finder;
  private final ListingStore listings;
  private final DirectoryChanges changes;
  private final Accounts accounts;
  private final AccountLinks links;
  private final AccountMail mail;

  AdmissionPage(
      Setup setup,
      ListingFinder finder,
      ListingStore listings,
      DirectoryChanges changes,
      Accounts accounts,
      AccountLinks links,
      AccountMail mail) {
    this.setup = setup;
    this.finder = finder;
    this.listings = listings;
    this.changes = changes;
    this.accounts = accounts;
    this.links = links;
    this.mail = mail;
  }

  @GetMapping("/console/directory")
  String list(@RequestParam Map<String, String> given, Model model) {
    SearchForm form = new SearchForm(given);
    ListingFinder.Filter filter =
        EnumUtils.getEnumIgnoreCase(
            ListingFinder.Filter.class, form.value("show"), ListingFinder.Filter.ALL);
    ListingSearch search =
        ListingSearch.read(
            Listing.Kind.ORGANIZATION,
            name -> name.equals("search") ? StringUtils.left(form.value(name), 200) : "");
    LocalDate today = LocalDate.now(setup.settings().zone());
    List<String> ids = finder.organizations(search, filter, today, form.offset(), PAGE + 1);
    Set<String> staffed = partnersWithAccounts();
    List<Row> rows =
        ids.stream()
            .limit(PAGE)
            .map(listings.organizations(ids)::get)
            .map(each -> row(each, today, staffed))
            .toList();
    model
        .addAttribute("search", form)
        .addAttribute(
            "page", new Page<>(rows, ids.size() > PAGE ? String.valueOf(form.offset() + PAGE) : ""))
        .addAttribute(
            "counts",
            Maps.toMap(
                List.of(ListingFinder.Filter.values()),
                each -> finder.countOrganizations(search, each, today)))
        .addAttribute("filter", filter);
    return "directory/list";
  }

  /** {@code every} has the page's ids, for the button that needs no ticks. */
  @PostMapping("/console/directory")
  String act(
      Authentication signedIn,
      @RequestParam(name = "id", defaultValue = "") List<String> ticked,
      @RequestParam(defaultValue = "") List<String> every,
      @RequestParam(defaultValue = "false") boolean suspend,
      @RequestParam(defaultValue = "false") boolean invite,
      RedirectAttributes next) {
    String actor = Actor.of(signedIn).name();
    List<String> ids = every.isEmpty() ? ticked : every;
    try {
      Refusal.requireValid(
          !ids.isEmpty() && ids.size() <= PAGE, "tick from 1 to " + PAGE + " organisations");
      List<ListedOrganization> changed = changes.setStanding(actor, ids, suspend);
      next.addFlashAttribute(
          "done",
          NumberWords.count(changed.size(), "organisation is", "organisations are")
              + (suspend ? " suspended." : " admitted."));
      if (invite && !suspend) {
        invite(actor, changed, next);
      }
    } catch (Refusal refusal) {
      next.addFlashAttribute("error", "Nothing was changed: " + refusal.text() + ".");
      return "redirect:/console/directory";
    }
    return suspend && ids.size() == 1
        ? "redirect:/console/referrals?state=open&partner="
            + setup.directory().partnerIdOf(ids.get(0))
        : "redirect:/console/directory?show=" + (suspend ? "suspended" : "admitted");
  }

  /** Where the gateway sends no mail, the administrator gets the links to hand over. */
  private void invite(String actor, List<ListedOrganization> admitted, RedirectAttributes next) {
    Set<String> staffed = partnersWithAccounts();
    List<String> invited = new ArrayList<>();
    List<String> notInvited = new ArrayList<>();
    int failures = 0;
    for (ListedOrganization organization : admitted) {
      String partner = setup.directory().partnerIdOf(organization.id());
      String address = Accounts.fold(organization.email().orElse(""));
      try {
        Refusal.requireValid(!staffed.contains(partner), "it already has an account");
        Refusal.requireValid(!address.isEmpty(), "its listing has no e-mail address");
        Refusal.requireValid(
            failures < MOST_FAILURES, "the mail server has refused too many. Admit it again later");
        if (mail.reaches(address)) {
          mail.invite(actor, address, Role.STAFF, partner, true);
          invited.add(organization.name() + ": mailed to " + address);
        } else {
          links.invite(
              actor,
              address,
              Role.STAFF,
              partner,
              true,
              token ->
                  invited.add(
                      "%s: give %s this link, which is shown only now: %s"
                          .formatted(organization.name(), address, mail.addressOf(token))));
        }
      } catch (Refusal refusal) {
        failures += refusal.kind() == Refusal.Kind.UNAVAILABLE ? 1 : 0;
        notInvited.add(organization.name() + ": " + refusal.text());
      }
    }
    next.addFlashAttribute("invited", invited).addFlashAttribute("notInvited", notInvited);
  }

  private Row row(ListedOrganization organization, LocalDate today, Set<String> staffed) {
    String partner = setup.directory().partnerIdOf(organization.id());
    return new Row(
        organization,
        setup.directory().standingOf(partner).name().toLowerCase(Locale.ROOT),
        organization.offered().stream()
            .map(service -> service.get(ListingField.ASSURED_DATE))
            .min(Comparator.naturalOrder())
            .orElse(""),
        organization.offered().stream().anyMatch(service -> service.isStale(today)),
        staffed.contains(partner),
        setup.directory().isConfigured(partner));
  }

  private Set<String> partnersWithAccounts() {
    return accounts.all().stream()
        .filter(account -> !account.disabled())
        .map(AccountStore.Account::partner)
        .collect(toSet());
  }
}
