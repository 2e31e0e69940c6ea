package io.referralgateway.partner;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Maps;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** The configured partners. A running gateway replaces them all at once when its file changes. */
public final class PartnerDirectory {
  /** Finding a partner takes no longer among thousands. */
  private record Index(
      ImmutableMap<String, Partner> byId,
      Map<String, List<Partner>> byName,
      Map<String, List<Partner>> byDirectSender,
      ImmutableListMultimap<String, Partner> byTokenDigest) {
    static Index of(List<Partner> partners) {
      ImmutableListMultimap.Builder<String, Partner> byToken = ImmutableListMultimap.builder();
      for (Partner partner : partners) {
        partner.tokens().forEach(token -> byToken.put(Digest.of(token.reveal()), partner));
      }
      return new Index(
          Maps.uniqueIndex(partners, Partner::id),
          ignoringCase(partners, Partner::names),
          ignoringCase(
              partners, partner -> partner.direct().stream().flatMap(DirectLink::allSenders)),
          byToken.build());
    }

    private static Map<String, List<Partner>> ignoringCase(
        List<Partner> partners, Function<Partner, Stream<String>> keys) {
      Map<String, List<Partner>> byKey = new TreeMap<>(String.CASE_INSENSITIVE_ORDER);
      for (Partner partner : partners) {
        keys.apply(partner)
            .collect(ImmutableSortedSet.toImmutableSortedSet(String.CASE_INSENSITIVE_ORDER))
            .forEach(key -> byKey.computeIfAbsent(key, unused -> new ArrayList<>()).add(partner));
      }
      return byKey;
    }
  }

  private static final Partner UNLISTED = Partner.unlistedSenders();

  private volatile Index index;

  public PartnerDirectory(Map<String, PartnerSettings> settings) {
    index =
        Index.of(
            settings.entrySet().stream()
                .map(each -> new Partner(each.getKey(), each.getValue()))
                .toList());
  }

  /** The partners of an edited file. One that has not changed stays the same object. */
  public List<Partner> revised(PartnerDirectory edited) {
    return edited.all().stream()
        .map(next -> byId(next.id()).filter(next::equals).orElse(next))
        .toList();
  }

  public void replaceWith(List<Partner> revised) {
    index = Index.of(revised);
  }

  public List<Partner> all() {
    return index.byId().values().asList();
  }

  public Optional<Partner> byId(String id) {
    return Optional.ofNullable(index.byId().get(id));
  }

  /** The partners that a message which uses this name could mean. */
  public List<Partner> answeringTo(String name) {
    return List.copyOf(index.byName().getOrDefault(name, List.of()));
  }

  /** The partner that a delivery is for, which may be the stand-in for unlisted senders. */
  public Optional<Partner> destination(String id) {
    return id.equals(Partner.UNLISTED) ? Optional.of(UNLISTED) : byId(id);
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
    return answeringTo(facility).stream()
        .filter(partner -> partner.facility().filter(facility::equalsIgnoreCase).isPresent())
        .findFirst();
  }

  /** The partner that has this address, or else the one that has its domain. */
  public Optional<Partner> byDirectAddress(String address) {
    return Stream.of(address, address.substring(address.lastIndexOf('@') + 1))
        .flatMap(sender -> withDirectSender(sender).stream())
        .findFirst();
  }

  /** Those whose settings have this very address, or this very domain. */
  public List<Partner> withDirectSender(String sender) {
    return List.copyOf(index.byDirectSender().getOrDefault(sender, List.of()));
  }

  /** The look-up goes by a digest, so its time tells nothing of any token. */
  public Optional<Partner> byToken(String token) {
    return withToken(token).stream().findFirst();
  }

  public List<Partner> withToken(String token) {
    return index.byTokenDigest().get(Digest.of(token));
  }

  /**
   * The recipient of a new referral: the one that it names, else the first of {@code byRules} that
   * the sender may refer to, else the sender's default. Empty means that the referral is to be
   * held, as it is when it names two.
   */
  public Optional<Partner> chooseRecipient(
      Partner sender, Request request, Stream<String> byRules) {
    List<Partner> named = namedRecipients(sender, request.recipientNames());
    if (!named.isEmpty()) {
      return named.size() == 1 ? Optional.of(named.get(0)) : Optional.empty();
    }
    boolean held = sender.referring().holdUnknownRecipient() && request.namesARecipient();
    return Stream.concat(byRules, Stream.ofNullable(sender.referring().defaultRecipient()))
        .filter(id -> !held && sender.mayReferTo(id))
        .findFirst()
        .flatMap(this::byId);
  }

  /**
   * The partners meant by the first name that fits any. If that is several, the message's other
   * names choose among them, and then the sender's {@code refers-to}. Several may be left.
   *
   * @throws Refusal if the sender may refer to none of them. Falling back to the default would send
   *     the patient somewhere that the referrer did not choose.
   */
  public List<Partner> namedRecipients(Partner sender, List<String> names) {
    List<Partner> fitting = fitting(sender.id(), names);
    List<Partner> allowed =
        fitting.stream().filter(partner -> sender.mayReferTo(partner.id())).toList();
    if (allowed.isEmpty() && !fitting.isEmpty()) {
      requireAllowed(sender, fitting.get(0));
    }
    return allowed;
  }

  /** As {@link #namedRecipients}, whomever the sender may refer to. */
  public List<Partner> fitting(String sender, List<String> names) {
    List<Partner> fitting = List.of();
    for (String name : names) {
      List<Partner> narrowed =
          (fitting.isEmpty() ? answeringTo(name) : fitting)
              .stream()
                  .filter(partner -> !partner.id().equals(sender) && partner.answersTo(name))
                  .toList();
      fitting = narrowed.isEmpty() ? fitting : narrowed;
    }
    return fitting;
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
