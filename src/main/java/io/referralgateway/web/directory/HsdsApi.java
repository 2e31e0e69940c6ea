package io.referralgateway.web.directory;

import com.google.common.collect.ImmutableSet;
import com.google.common.collect.Sets;
import io.referralgateway.format.hsds.HsdsWriter;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.web.bind.annotation.GetMapping;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.RequestParam;
import org.springframework.web.bind.annotation.RestController;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/** The directory for partners' programs, as HSDS 3's API has it. */
@RestController
@ConditionalOnWebApplication
final class HsdsApi {
  private static final int USUAL_PAGE = 25;
  private static final int LARGEST_PAGE = 500;
  private static final ImmutableSet<String> OF_ANY =
      ImmutableSet.of("search", "page", "per_page", "modified_after", "full");
  private static final ImmutableSet<String> OF_SERVICES =
      ImmutableSet.of(
          "need", "postal_code", "language", "age", "organization_id", "taxonomy_term_id");

  private final ListingFinder finder;
  private final ListingStore listings;

  HsdsApi(ListingFinder finder, ListingStore listings) {
    this.finder = finder;
    this.listings = listings;
  }

  @GetMapping("/hsds/services")
  ObjectNode services(@RequestParam Map<String, String> given) {
    SearchForm form = known(given, Sets.union(OF_ANY, OF_SERVICES));
    String term = form.value("taxonomy_term_id");
    return search(
        Listing.Kind.SERVICE,
        term.isEmpty()
            ? form
            : form.plus(
                "need",
                SdohDomains.ALL.stream()
                    .filter(
                        need ->
                            HsdsWriter.need(need).get("id").asString().equals(term)
                                && form.value("need").isEmpty())
                    .findFirst()
                    .orElseThrow(
                        () ->
                            RequestException.badRequest(
                                "taxonomy_term_id: give an id from /hsds/taxonomy_terms, and no"
                                    + " need beside it"))),
        found -> HsdsWriter.service(found.organization(), found.listing()));
  }

  @GetMapping("/hsds/services/{id}")
  ObjectNode service(@PathVariable String id) {
    ListedOrganization owner =
        listings
            .owner(Listing.Kind.SERVICE, id)
            .orElseThrow(() -> RequestException.notFound("service"));
    return HsdsWriter.service(owner, owner.part(Listing.Kind.SERVICE, id).orElseThrow());
  }

  @GetMapping("/hsds/organizations")
  ObjectNode organizations(@RequestParam Map<String, String> given) {
    SearchForm form = known(given, OF_ANY);
    return search(
        Listing.Kind.ORGANIZATION,
        form,
        found ->
            form.value("full").equals("true")
                ? HsdsWriter.organizationInFull(found.organization(), Listing::isOffered)
                : HsdsWriter.organization(found.listing()));
  }

  @GetMapping("/hsds/organizations/{id}")
  ObjectNode organization(@PathVariable String id) {
    return HsdsWriter.organizationInFull(
        listings
            .owner(Listing.Kind.ORGANIZATION, id)
            .orElseThrow(() -> RequestException.notFound("organisation")),
        Listing::isOffered);
  }

  @GetMapping("/hsds/taxonomy_terms")
  ObjectNode needs() {
    return page(
        SdohDomains.ALL.stream().map(HsdsWriter::need).toList(),
        SdohDomains.ALL.size(),
        1,
        LARGEST_PAGE);
  }

  private ObjectNode search(
      Listing.Kind kind, SearchForm form, Function<ListingFinder.Found, ObjectNode> writer) {
    int number = number(form, "page", 1);
    int size = Math.min(number(form, "per_page", USUAL_PAGE), LARGEST_PAGE);
    try {
      ListingSearch search = ListingSearch.read(kind, form::value);
      return page(
          finder.find(search, (number - 1L) * size, size).stream().map(writer).toList(),
          finder.count(search),
          number,
          size);
    } catch (Refusal refusal) {
      throw RequestException.badRequest(refusal.text());
    }
  }

  private static ObjectNode page(List<ObjectNode> contents, int total, int number, int size) {
    int pages = Math.max(1, (total + size - 1) / size);
    ObjectNode page =
        JsonNodeFactory.instance
            .objectNode()
            .put("total_items", total)
            .put("total_pages", pages)
            .put("page_number", number)
            .put("size", contents.size())
            .put("first_page", number == 1)
            .put("last_page", number >= pages)
            .put("empty", contents.isEmpty());
    page.putArray("contents").addAll(contents);
    return page;
  }

  /** A filter that is passed over would give a wrong answer. */
  private static SearchForm known(Map<String, String> given, Set<String> names) {
    if (!names.containsAll(given.keySet())) {
      throw RequestException.badRequest("the parameters here are " + String.join(", ", names));
    }
    return new SearchForm(given);
  }

  private static int number(SearchForm form, String name, int usual) {
    if (!form.value(name).matches("([1-9]\\d{0,8})?")) {
      throw RequestException.badRequest(name + ": give a whole number from 1");
    }
    return form.value(name).isEmpty() ? usual : Integer.parseInt(form.value(name));
  }
}
