package io.referralgateway.web.directory;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.directory.AdmissionStore;
import io.referralgateway.store.directory.ListingReportStore;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import jakarta.servlet.http.HttpServletResponse;
import java.time.LocalDate;
import java.util.Locale;
import java.util.Map;
import java.util.UUID;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Controller;
import org.springframework.ui.Model;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.servlet.mvc.support.RedirectAttributes;

/** An organisation's whole listing, which its own lead and any administrator can edit. */
@Controller
@ConditionalOnWebApplication
final class ListingPages {
  private static final String OWN = "/inbox/listing";
  private static final String ANY = "/console/directory/{organization:[0-9a-f-]{36}}";
  private static final String PART = "/{kind:organization|service|location}/{id:[0-9a-f-]{36}}";

  private final Setup setup;
  private final ListingStore listings;
  private final ListingReportStore reports;
  private final AdmissionStore admissions;
  private final DirectoryChanges changes;

  ListingPages(
      Setup setup,
      ListingStore listings,
      ListingReportStore reports,
      AdmissionStore admissions,
      DirectoryChanges changes) {
    this.setup = setup;
    this.listings = listings;
    this.reports = reports;
    this.admissions = admissions;
    this.changes = changes;
  }

  @GetMapping({OWN, ANY})
  String show(Authentication signedIn, @PathVariable Map<String, String> path, Model model) {
    Actor actor = Actor.of(signedIn);
    ListedOrganization organization = organization(actor, path);
    model
        .addAttribute("organization", organization)
        .addAttribute("base", base(actor, organization))
        .addAttribute(
            "services",
            organization.services().stream()
                .filter(service -> !service.retired())
                .map(service -> new ServiceFacts(service, organization, today()))
                .toList())
        .addAttribute(
            "stale", organization.offered().stream().anyMatch(service -> service.isStale(today())))
        .addAttribute(
            "standing", admissions.standingOf(organization.id()).name().toLowerCase(Locale.ROOT))
        .addAttribute(
            "partner",
            setup.directory().byId(setup.directory().partnerIdOf(organization.id())).orElse(null))
        .addAttribute("reports", reports.about(organization.id()))
        .addAttribute("newId", UUID.randomUUID().toString());
    return "directory/organization";
  }

  @PostMapping({OWN, ANY})
  String act(
      Authentication signedIn,
      @PathVariable Map<String, String> path,
      @RequestParam(defaultValue = "") String report,
      RedirectAttributes next) {
    Actor actor = Actor.of(signedIn);
    ListedOrganization organization = organization(actor, path);
    if (report.isEmpty()) {
      changes.confirm(actor.name(), organization.id(), today());
    } else {
      changes.closeReport(actor.name(), organization.id(), report);
    }
    next.addFlashAttribute(
        "done",
        report.isEmpty() ? "The listing is confirmed as of today." : "The report is closed.");
    return "redirect:" + base(actor, organization);
  }

  @GetMapping({OWN + PART, ANY + PART})
  String open(Authentication signedIn, @PathVariable Map<String, String> path, Model model) {
    Actor actor = Actor.of(signedIn);
    ListingForm fields = formFor(actor, path);
    return page(actor, fields, fields.filled(), model);
  }

  @PostMapping({OWN + PART, ANY + PART})
  String save(
      Authentication signedIn,
      @PathVariable Map<String, String> path,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Actor actor = Actor.of(signedIn);
    ListingForm fields = formFor(actor, path);
    TypedForm form = new TypedForm("listing", given);
    Map<ListingField, String> typed = fields.read(form);
    try {
      if (!form.isFaulty()) {
        changes.edit(actor.name(), fields.listing(), form.value("seen"), typed);
        next.addFlashAttribute("done", "The listing is saved.");
        return "redirect:" + base(actor, fields.organization());
      }
    } catch (Refusal refusal) {
      form.refuse("", "That was not saved: " + refusal.text() + ".");
    }
    response.setStatus(422);
    return page(actor, fields, form, model);
  }

  private static String page(Actor actor, ListingForm fields, TypedForm form, Model model) {
    model
        .addAttribute("editing", fields)
        .addAttribute("typed", form)
        .addAttribute("base", base(actor, fields.organization()));
    return "directory/edit";
  }

  /**
   * A new listing's id is made from the address, so a form that comes twice adds one, and it can be
   * no other organisation's.
   */
  private ListingForm formFor(Actor actor, Map<String, String> path) {
    ListedOrganization organization = organization(actor, path);
    Listing.Kind kind =
        Listing.Kind.valueOf(requireNonNull(path.get("kind")).toUpperCase(Locale.ROOT));
    String id = requireNonNull(path.get("id"));
    String made = Listing.idFor(organization.id(), "typed", id);
    return new ListingForm(
        kind == Listing.Kind.ORGANIZATION
            ? organization.own()
            : organization
                .part(kind, id)
                .or(() -> organization.part(kind, made))
                .orElseGet(() -> Listing.of(kind, made, organization.id(), "", Map.of())),
        organization,
        actor.isAdministrator());
  }

  private ListedOrganization organization(Actor actor, Map<String, String> path) {
    return listings
        .owner(
            Listing.Kind.ORGANIZATION,
            actor.isStaff()
                ? setup.directory().listingOf(actor.partner())
                : path.getOrDefault("organization", ""))
        .orElseThrow(() -> RequestException.notFound("listing"));
  }

  private static String base(Actor actor, ListedOrganization organization) {
    return actor.isStaff() ? OWN : "/console/directory/" + organization.id();
  }

  private LocalDate today() {
    return LocalDate.now(setup.settings().zone());
  }
}
