package io.referralgateway.web.directory;

import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.security.Actor;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TypedForm;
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

/**
 * The directory as anybody with a desk has it: the search, a service, its handout, and the report
 * of a fault.
 */
@Controller
@ConditionalOnWebApplication
final class FindHelpPages {
  private static final String SERVICE = "/inbox/directory/{id:[0-9a-f-]{36}}";

  private final PartnerDirectory directory;
  private final ServiceSearch search;
  private final ListingStore listings;
  private final DirectoryChanges changes;
  private final AuditTrail audit;

  FindHelpPages(
      PartnerDirectory directory,
      ServiceSearch search,
      ListingStore listings,
      DirectoryChanges changes,
      AuditTrail audit) {
    this.directory = directory;
    this.search = search;
    this.listings = listings;
    this.changes = changes;
    this.audit = audit;
  }

  @GetMapping("/inbox/directory")
  String find(Authentication signedIn, @RequestParam Map<String, String> given, Model model) {
    Actor actor = Actor.of(signedIn);
    model.addAttribute(
        "found", search.run(actor, partnerOf(actor), new SearchForm(given), offer -> true));
    return "directory/find";
  }

  @GetMapping(SERVICE)
  String service(Authentication signedIn, @PathVariable String id, Model model) {
    return page(Actor.of(signedIn), id, TypedForm.blank(), model);
  }

  @PostMapping(SERVICE)
  String report(
      Authentication signedIn,
      @PathVariable String id,
      @RequestParam Map<String, String> given,
      Model model,
      RedirectAttributes next,
      HttpServletResponse response) {
    Actor actor = Actor.of(signedIn);
    TypedForm form = new TypedForm("report", given);
    form.require(!form.text("words").isEmpty(), "words", "Say what is wrong.");
    if (form.isFaulty()) {
      response.setStatus(422);
      return page(actor, id, form, model);
    }
    changes.report(
        actor.name(), actor.partner(), hit(actor, id).facts().service(), form.text("words"));
    next.addFlashAttribute(
        "done",
        "Thank you. The organisation's lead and the gateway's administrators can now see your"
            + " report.");
    return "redirect:/inbox/directory/" + id;
  }

  @GetMapping(SERVICE + "/handout")
  String handout(Authentication signedIn, @PathVariable String id, Model model) {
    Actor actor = Actor.of(signedIn);
    ServiceFacts facts = hit(actor, id).facts();
    audit.changed(
        actor.name(),
        "made a handout for the service \"%s\" of %s (%s)"
            .formatted(
                facts.service().name(), facts.organization().name(), facts.organization().id()),
        "");
    model.addAttribute("facts", facts);
    return "directory/handout";
  }

  private String page(Actor actor, String id, TypedForm form, Model model) {
    model.addAttribute("hit", hit(actor, id)).addAttribute("typed", form);
    return "directory/service";
  }

  private ServiceSearch.Hit hit(Actor actor, String id) {
    ListedOrganization owner =
        listings
            .owner(Listing.Kind.SERVICE, id)
            .orElseThrow(() -> RequestException.notFound("service"));
    return search.hit(
        partnerOf(actor),
        owner
            .part(Listing.Kind.SERVICE, id)
            .filter(Listing::isOffered)
            .orElseThrow(() -> RequestException.notFound("service")),
        owner,
        offer -> true);
  }

  private Partner partnerOf(Actor actor) {
    return directory
        .byId(actor.partner())
        .orElseThrow(() -> RequestException.notFound("organisation"));
  }
}
