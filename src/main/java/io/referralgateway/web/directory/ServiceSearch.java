package io.referralgateway.web.directory;

import com.google.common.collect.ImmutableMap;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.UnmetNeedStore;
import io.referralgateway.store.operations.CapacityStore;
import io.referralgateway.store.operations.ReportFacts;
import io.referralgateway.text.NumberWords;
import io.referralgateway.web.SearchForm;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** A coordinator's search of the directory, on its own page or at the head of a form. */
@Component
public final class ServiceSearch {
  /**
   * {@code offers} is empty unless the service can be referred to, and {@code usualAnswer} while
   * too few referrals have gone there.
   */
  public record Hit(
      ServiceFacts facts,
      List<Offer> offers,
      String usualAnswer,
      CapacityStore.@Nullable NoCapacity noCapacity) {}

  /**
   * {@code next} is the offset of the next page, or empty. {@code asked} is false before any
   * search.
   */
  public record Results(
      SearchForm search, boolean asked, String fault, List<Hit> hits, String next) {
    public Map<String, String> needs() {
      return Needs.all();
    }
  }

  private static final int PAGE = 10;
  private static final ImmutableMap<String, String> LABELS =
      ImmutableMap.of(
          "need",
          "Need",
          "search",
          "Words",
          "postal_code",
          "ZIP code",
          "language",
          "Language",
          "age",
          "Age");

  private final PartnerDirectory directory;
  private final ListingFinder finder;
  private final ReportFacts referrals;
  private final CapacityStore capacity;
  private final UnmetNeedStore unmet;

  ServiceSearch(
      PartnerDirectory directory,
      ListingFinder finder,
      ReportFacts referrals,
      CapacityStore capacity,
      UnmetNeedStore unmet) {
    this.directory = directory;
    this.finder = finder;
    this.referrals = referrals;
    this.capacity = capacity;
    this.unmet = unmet;
  }

  public Results run(Actor actor, Partner referrer, SearchForm form, Predicate<Offer> allowed) {
    if (LABELS.keySet().stream().noneMatch(form.values()::containsKey) && form.offset() == 0) {
      return new Results(form, false, "", List.of(), "");
    }
    ListingSearch search;
    try {
      search =
          ListingSearch.read(
              Listing.Kind.SERVICE, name -> LABELS.containsKey(name) ? form.value(name) : "");
    } catch (Refusal refusal) {
      return new Results(
          form,
          true,
          LABELS.get(refusal.field()) + refusal.text().substring(refusal.field().length()) + ".",
          List.of(),
          "");
    }
    List<ListingFinder.Found> found =
        finder.toChooseFrom(
            search,
            referrer.referring().refersTo().stream().map(directory::listingOf).toList(),
            referrer.referring().refersToDirectory(),
            form.offset(),
            PAGE + 1);
    if (!search.needs().isEmpty()
        && !search.postalCode().isEmpty()
        && found.stream()
            .allMatch(each -> each.listing().get(ListingField.POSTAL_CODES).isEmpty())) {
      noteIfUnmet(actor, referrer, search);
    }
    return new Results(
        form,
        true,
        "",
        found.stream()
            .limit(PAGE)
            .map(each -> hit(referrer, each.listing(), each.organization(), allowed))
            .toList(),
        found.size() > PAGE ? String.valueOf(form.offset() + PAGE) : "");
  }

  Hit hit(
      Partner referrer,
      Listing service,
      ListedOrganization organization,
      Predicate<Offer> allowed) {
    String id = directory.partnerIdOf(organization.id());
    Instant now = Instant.now();
    Optional<Partner> recipient =
        Optional.of(id)
            .filter(unused -> service.isOffered() && directory.mayReferAnew(referrer, id))
            .flatMap(directory::byId);
    return new Hit(
        new ServiceFacts(service, organization, LocalDate.now(referrer.zone())),
        recipient.stream()
            .flatMap(partner -> Offer.of(partner, organization, service))
            .filter(allowed)
            .toList(),
        recipient
            .flatMap(partner -> referrals.usualAnswer(id, now))
            .map(NumberWords::duration)
            .orElse(""),
        recipient.flatMap(partner -> capacity.of(id, now)).orElse(null));
  }

  /** Only the need and the place count, and only a service that says that it serves there. */
  private void noteIfUnmet(Actor actor, Partner referrer, ListingSearch search) {
    if (finder.count(ListingSearch.forNeeds(search.needs(), search.postalCode())) == 0) {
      unmet.add(search.needs().get(0), search.postalCode(), actor.name(), referrer.id());
    }
  }
}
