package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.store.operations.CapacityStore;
import io.referralgateway.web.RequestException;
import io.referralgateway.web.TypedForm;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** The part of a form in which staff choose a recipient and give the person's consent. */
@Component
final class RecipientChoice {
  /** {@code noCapacity} is null unless the recipient has said so. */
  public record Option(Offer offer, CapacityStore.@Nullable NoCapacity noCapacity) {}

  private final PartnerDirectory directory;
  private final CapacityStore capacity;

  RecipientChoice(PartnerDirectory directory, CapacityStore capacity) {
    this.directory = directory;
    this.capacity = capacity;
  }

  /** Those that have capacity come first. */
  List<Option> options(Staff staff, Predicate<Offer> allowed) {
    if (!staff.partner().refers()) {
      throw RequestException.notFound(
          "form, since your organisation is not set to refer to anybody");
    }
    return Offer.to(staff.partner(), directory).stream()
        .filter(allowed)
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
