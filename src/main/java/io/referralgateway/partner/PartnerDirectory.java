package io.referralgateway.partner;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The configured partners. A running gateway replaces them all at once when its file changes. */
public final class PartnerDirectory {
  private volatile Map<String, Partner> partners;

  public PartnerDirectory(Map<String, PartnerSettings> settings) {
    partners =
        Maps.toMap(settings.keySet(), id -> new Partner(id, requireNonNull(settings.get(id))));
  }

  /** The partners of an edited file. Each that differs from the one in force gets the revision. */
  public List<Partner> revised(PartnerDirectory edited, int revision) {
    return edited.all().stream()
        .map(
            next ->
                byId(next.id())
                    .filter(present -> present.settings().equals(next.settings()))
                    .orElseGet(() -> new Partner(next.id(), next.settings(), revision)))
        .toList();
  }

  public void replaceWith(List<Partner> revised) {
    partners = Maps.uniqueIndex(revised, Partner::id);
  }

  public List<Partner> all() {
    return List.copyOf(partners.values());
  }

  public Optional<Partner> byId(String id) {
    return Optional.ofNullable(partners.get(id));
  }

  /** The partner that a delivery is for, which may be the stand-in for unlisted senders. */
  public Optional<Partner> destination(String id) {
    return id.equals(Partner.UNLISTED) ? Optional.of(Partner.unlistedSenders()) : byId(id);
  }

  /** Empty while the referral has no recipient, or when that is no longer configured. */
  public Optional<Partner> recipientOf(Referral referral) {
    return Optional.ofNullable(referral.recipient()).flatMap(this::byId);
  }

  /** Each partner's, by its id. */
  public Map<String, TimeLimits> timeLimits(Instant now) {
    return all().stream()
        .collect(Collectors.toMap(Partner::id, partner -> partner.timeLimits(now)));
  }

  public Optional<Partner> byFacility(String facility) {
    return partners.values().stream()
        .filter(partner -> partner.facility().filter(facility::equalsIgnoreCase).isPresent())
        .findFirst();
  }

  /** The partner that has this address, or else the one that has its domain. */
  public Optional<Partner> byDirectAddress(String address) {
    return Stream.<Predicate<DirectLink>>of(
            link -> link.lists(address), link -> link.covers(address))
        .flatMap(
            fits ->
                partners.values().stream()
                    .filter(partner -> partner.direct().filter(fits).isPresent()))
        .findFirst();
  }

  public Optional<Partner> byToken(String token) {
    return partners.values().stream()
        .filter(partner -> partner.tokens().stream().anyMatch(each -> each.matches(token)))
        .findFirst();
  }

  /**
   * The recipient of a new referral: the one that it names, else the first of {@code byRules} that
   * the sender may refer to, else the sender's default. Empty means that the referral is to be
   * held.
   */
  public Optional<Partner> chooseRecipient(
      Partner sender, Request request, Stream<String> byRules) {
    boolean held = sender.settings().holdUnknownRecipient() && request.namesARecipient();
    return namedRecipient(sender, request.recipientNames())
        .or(
            () ->
                Stream.concat(byRules, Stream.ofNullable(sender.settings().defaultRecipient()))
                    .filter(id -> !held && sender.mayReferTo(id))
                    .findFirst()
                    .flatMap(this::byId));
  }

  /**
   * The partner meant by the first name that fits any.
   *
   * @throws Refusal if the sender may not refer to it. Falling back to the default would send the
   *     patient somewhere that the referrer did not choose.
   */
  public Optional<Partner> namedRecipient(Partner sender, List<String> names) {
    for (String name : names) {
      List<Partner> named =
          partners.values().stream()
              .filter(partner -> !partner.id().equals(sender.id()) && partner.answersTo(name))
              .toList();
      if (!named.isEmpty()) {
        Partner chosen =
            named.stream()
                .filter(partner -> sender.mayReferTo(partner.id()))
                .findFirst()
                .orElse(named.get(0));
        requireAllowed(sender, chosen);
        return Optional.of(chosen);
      }
    }
    return Optional.empty();
  }

  public static void requireAllowed(Partner sender, Partner recipient) {
    if (!sender.mayReferTo(recipient.id())) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "%s may not refer to %s; %s lists those that it may"
              .formatted(sender.id(), recipient.id(), sender.key("refers-to")));
    }
  }
}
