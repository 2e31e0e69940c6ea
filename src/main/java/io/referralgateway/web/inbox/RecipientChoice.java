package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Maps;
import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.operations.CapacityStore;
import io.referralgateway.text.Texts;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.SearchForm;
import io.referralgateway.web.TypedForm;
import io.referralgateway.web.directory.ServiceSearch;
import jakarta.servlet.http.HttpServletRequest;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.stereotype.Component;
import org.springframework.ui.Model;

/** The part of a form in which staff choose a recipient and give the person's consent. */
@Component
@ConditionalOnWebApplication
final class RecipientChoice {
  /** {@code noCapacity} is null unless the recipient has said so. */
  public record Option(Offer offer, CapacityStore.@Nullable NoCapacity noCapacity) {}

  private final PartnerDirectory directory;
  private final CapacityStore capacity;
  private final ListingStore listings;
  private final ServiceSearch search;

  /** It stands for whichever request is being answered. */
  private final HttpServletRequest request;

  RecipientChoice(
      PartnerDirectory directory,
      CapacityStore capacity,
      ListingStore listings,
      ServiceSearch search,
      HttpServletRequest request) {
    this.directory = directory;
    this.capacity = capacity;
    this.listings = listings;
    this.search = search;
    this.request = request;
  }

  /**
   * For a new referral: what {@code refers-to} offers, and what has been chosen from the directory.
   */
  List<Option> options(Staff staff, TypedForm form, Predicate<Offer> allowed) {
    String chosen = chosen(form);
    return ranked(
        staff,
        Stream.concat(
                Offer.to(staff.partner(), directory).stream(),
                offersOf(StringUtils.substringBeforeLast(chosen, "."))
                    .filter(offer -> offer.key().equals(chosen)))
            .filter(offer -> directory.mayReferAnew(staff.partner(), offer.recipient().id()))
            .filter(allowed));
  }

  /** A change keeps its recipient. */
  List<Option> optionsToChange(Staff staff, Referral changed) {
    return ranked(
        staff,
        Stream.ofNullable(changed.recipient())
            .filter(id -> directory.mayRefer(staff.partner(), id))
            .flatMap(this::offersOf));
  }

  /**
   * Gives the page of a new referral its options, and the search of the directory if the referrer
   * uses that.
   */
  void offer(Staff staff, TypedForm form, Predicate<Offer> allowed, Model model) {
    model
        .addAttribute("options", options(staff, form, allowed))
        .addAttribute("chosen", chosen(form));
    if (staff.partner().referring().refersToDirectory()) {
      Map<String, String> asked =
          request.getMethod().equals("GET")
              ? Maps.transformValues(request.getParameterMap(), values -> values[0])
              : Map.of();
      model.addAttribute(
          "found", search.run(staff.actor(), staff.partner(), new SearchForm(asked), allowed));
    }
  }

  /** A link from the directory has the choice in its address. */
  private String chosen(TypedForm form) {
    return Texts.first(form.value("offer"), requireNonNullElse(request.getParameter("offer"), ""));
  }

  private Stream<Offer> offersOf(String id) {
    return directory.byId(id).stream()
        .flatMap(
            recipient ->
                Stream.concat(
                    Offer.of(recipient),
                    listings.organization(directory.listingOf(id)).stream()
                        .flatMap(
                            listed ->
                                listed.offered().stream()
                                    .flatMap(service -> Offer.of(recipient, listed, service)))));
  }

  /** Those that have capacity come first. */
  private List<Option> ranked(Staff staff, Stream<Offer> offers) {
    if (!staff.partner().refers()) {
      throw RequestException.notFound(
          "form, since your organisation is not set to refer to anybody");
    }
    return offers
        .collect(
            Collectors.toMap(
                Offer::key, offer -> offer, (first, same) -> first, LinkedHashMap::new))
        .values()
        .stream()
        .map(
            offer ->
                new Option(offer, capacity.of(offer.recipient().id(), Instant.now()).orElse(null)))
        .sorted(Comparator.comparing(option -> option.noCapacity() != null))
        .toList();
  }

  /** Empty, with a fault in the form, if none is chosen. */
  static Optional<Addressing> read(
      TypedForm form, List<Option> options, Staff staff, PlacerId number) {
    Optional<Offer> chosen =
        options.stream()
            .map(Option::offer)
            .filter(offer -> offer.key().equals(form.value("offer")))
            .findFirst();
    form.require(chosen.isPresent(), "offer", "Choose a recipient.");
    chosen
        .map(Offer::recipient)
        .filter(recipient -> recipient.receiving().requiresConsent())
        .ifPresent(
            recipient ->
                form.require(
                    form.has("consent"),
                    "consent",
                    recipient.name() + " takes a referral only with the person's consent."));
    return chosen.map(offer -> new Addressing(staff.partner(), number, offer, form.has("consent")));
  }

  /** A form without an id could not be known when it is sent twice. */
  static PlacerId numberFor(TypedForm form) {
    form.require(form.has("form"), "", "The form was not complete. Send it once more.");
    return Addressing.numberFor(form.value("form"));
  }

  /** It stays while faults in fields are mended, and is new once the intake has refused it. */
  static String nextFormId(TypedForm form) {
    return form.has("form") && form.fault("") == null
        ? form.value("form")
        : UUID.randomUUID().toString();
  }
}
