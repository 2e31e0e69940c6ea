package io.referralgateway.web.notice;

import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.base.Strings;
import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.privacy.Notices;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.referral.NeedStore;
import io.referralgateway.text.Texts;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.FormatStyle;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/**
 * Says in the patient's language where to go, when, whom to call and what to bring. It has nothing
 * of the request but the service and the need.
 */
@Component
public final class Handouts {

  /** One organisation that she is referred to. {@code facts} are by their labels. */
  public record Place(String id, String name, String standing, Map<String, String> facts) {}

  private final Setup setup;
  private final ListingStore listings;
  private final NeedStore needs;

  Handouts(Setup setup, ListingStore listings, NeedStore needs) {
    this.setup = setup;
    this.listings = listings;
    this.needs = needs;
  }

  public Place of(Referral referral, MessageBundles.Words words) {
    Optional<Partner> recipient = setup.directory().recipientOf(referral);
    Optional<Partner> referrer = setup.directory().byId(referral.referrer());
    Map<String, String> facts = new LinkedHashMap<>();
    facts.put(
        words.get("help"),
        Notices.ofGap(referral).isPresent()
            ? ""
            : Texts.joinPresent(
                ", ", needs.of(referral.id()).stream().map(need -> words.get("need." + need))));
    facts.put(words.get("service"), referral.request().content().service());
    recipient.ifPresent(partner -> addVisit(referral, partner, words, facts));
    facts.put(
        words.get("from"),
        referrer
            .map(
                partner ->
                    Texts.joinPresent(
                        ", ", Stream.of(partner.name(), partner.organisation().phone())))
            .orElse(""));
    facts.put(words.get("number"), referral.placerId().value());
    return new Place(
        referral.id(),
        recipient.map(Partner::name).orElse(words.get("referral")),
        words.get(
            referral.recipient() == null && referral.state() == State.REQUESTED
                ? "nobody"
                : "state." + referral.state().key()),
        Maps.filterValues(facts, value -> !value.isEmpty()));
  }

  private void addVisit(
      Referral referral, Partner recipient, MessageBundles.Words words, Map<String, String> facts) {
    ListedOrganization listed =
        listings
            .organization(setup.directory().listingOf(recipient.id()))
            .orElseGet(() -> PartnerListings.of(recipient));
    Set<String> names =
        Stream.concat(
                referral.request().recipientNames().stream(),
                Stream.of(referral.request().content().service()))
            .map(Listing::fold)
            .collect(toSet());
    List<Listing> services = named(listed.offered(), names);
    Listing service = services.size() == 1 ? services.get(0) : listed.own();
    List<Listing> sites =
        named(
            services.stream().flatMap(each -> listed.sitesOf(each).stream()).distinct().toList(),
            names);
    String start = referral.state() == State.SCHEDULED ? referral.visit().start() : "";
    if (!LifeCycle.isFinal(referral.state())) {
      facts.put(
          words.get("where"),
          Texts.first(
              sites.stream().map(Listing::place).collect(joining("\n")), words.get("where.ask")));
      facts.put(
          words.get(start.isEmpty() ? "when" : "appointment"),
          start.isEmpty()
              ? words.get(
                  referral.state() == State.REQUESTED || referral.state() == State.ACCEPTED
                      ? "when.ask"
                      : "where.ask")
              : time(start, recipient, words));
      facts.put(words.get("hours"), service.get(ListingField.HOURS));
      facts.put(
          words.get("bring"),
          Texts.first(service.get(ListingField.DOCUMENTS), words.get("bring.ask")));
    }
    facts.put(
        words.get("call"),
        Texts.first(
            listed.contact(service, ListingField.PHONE),
            Strings.nullToEmpty(recipient.organisation().phone())));
  }

  /** Those that the referral names, or all if it names none. */
  private static List<Listing> named(List<Listing> all, Set<String> names) {
    List<Listing> named =
        all.stream()
            .filter(
                each ->
                    Stream.of(each.id(), each.name(), Texts.join(", ", each.name(), each.address()))
                        .map(Listing::fold)
                        .anyMatch(names::contains))
            .toList();
    return named.isEmpty() ? all : named;
  }

  /** In the recipient's time, since that is where she goes. */
  private String time(String start, Partner recipient, MessageBundles.Words words) {
    if (!start.contains("T")) {
      return start.length() < "2026-01-31".length()
          ? start
          : DateTimeFormatter.ofLocalizedDate(FormatStyle.FULL)
              .withLocale(words.locale())
              .format(LocalDate.parse(start));
    }
    OffsetDateTime stated = OffsetDateTime.parse(start);
    ZoneId zone =
        Optional.ofNullable(recipient.organisation().timeZone())
            .orElse(
                stated.getOffset().equals(ZoneOffset.UTC)
                    ? setup.settings().zone()
                    : stated.getOffset());
    return DateTimeFormatter.ofPattern(words.get("appointment.format"), words.locale())
        .format(stated.atZoneSameInstant(zone));
  }
}
