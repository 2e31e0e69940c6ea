package io.referralgateway.partner;

import com.google.common.collect.ImmutableListMultimap;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.ImmutableSortedSet;
import com.google.common.collect.Maps;
import com.google.common.collect.Multimaps;
import io.referralgateway.partner.listing.Admissions;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The partners: those of the configuration, which a running gateway replaces all at once, and those
 * that are admitted from the directory.
 */
public final class PartnerDirectory {
  /** Finding a partner takes no longer among thousands. */
  private record Index(
      ImmutableMap<String, Partner> byId,
      Map<String, List<Partner>> byName,
      Map<String, List<Partner>> byDirectSender,
      ImmutableListMultimap<String, Partner> byTokenDigest,
      ImmutableListMultimap<String, Partner> byListing) {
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
          byToken.build(),
          Multimaps.index(partners, PartnerListings::idOf));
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

  private static final Map<String, Partner> STAND_INS = Partner.standIns();

  private volatile Index index;
  private volatile @Nullable Admissions admissions;
  private volatile AdmittedPartners admitted = AdmittedPartners.NONE;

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

  /** From now on it knows the directory too. */
  public void follow(Admissions stored) {
    admissions = stored;
    refresh();
  }

  /** The admitted organisations stay as they last were. */
  public void stopFollowing() {
    admissions = null;
  }

  /** Takes up what has been admitted or edited since, by any process. */
  public void refresh() {
    Optional.ofNullable(admissions).ifPresent(stored -> admitted = admitted.refreshed(stored));
  }

  public List<Partner> configured() {
    return index.byId().values().asList();
  }

  public boolean isConfigured(String id) {
    return index.byId().containsKey(id);
  }

  public List<Partner> all() {
    return admitted.byId().isEmpty()
        ? configured()
        : Stream.concat(
                configured().stream(),
                admitted
                    .partners()
                    .filter(partner -> withListing(partner.id()).isEmpty())
                    .sorted(Comparator.comparing(Partner::name)))
            .toList();
  }

  public Optional<Partner> byId(String id) {
    Optional<Partner> known =
        Optional.ofNullable(index.byId().get(id)).or(() -> admitted.partner(id));
    if (known.isPresent() || !Listing.isId(id)) {
      return known;
    }
    refresh();
    return admitted.partner(id);
  }

  /** The partners of the configuration that have this listing. More than one is a fault. */
  public List<Partner> withListing(String organizationId) {
    return index.byListing().get(organizationId);
  }

  /** The id that an organisation of the directory has, or would have, as a partner. */
  public String partnerIdOf(String organizationId) {
    return withListing(organizationId).stream().map(Partner::id).findFirst().orElse(organizationId);
  }

  public String listingOf(String partnerId) {
    return Optional.ofNullable(index.byId().get(partnerId))
        .map(PartnerListings::idOf)
        .orElse(partnerId);
  }

  /** The imported listing of a partner that is admitted, or tied to one. */
  public Optional<ListedOrganization> importedListing(Partner partner) {
    return PartnerListings.tiedTo(partner)
        .flatMap(
            id ->
                Optional.ofNullable(admissions)
                    .map(stored -> stored.organizations(List.of(id)).get(id)));
  }

  public Standing standingOf(String partnerId) {
    return admitted.standingOf(listingOf(partnerId));
  }

  /** It still holds for a suspended recipient, whose open referrals go on. */
  public boolean mayRefer(Partner sender, String recipient) {
    if (sender.lists(recipient) || !sender.referring().refersToDirectory()) {
      return sender.lists(recipient);
    }
    if (standingOf(recipient) == Standing.LISTED) {
      refresh();
    }
    return isOpenTo(sender, recipient);
  }

  public boolean mayReferAnew(Partner sender, String recipient) {
    return mayRefer(sender, recipient)
        && standingOf(recipient) != Standing.SUSPENDED
        && byId(recipient).isPresent()
        && partnerIdOf(recipient).equals(recipient);
  }

  public List<Partner> recipientsOf(Partner sender) {
    Set<String> listed = Set.copyOf(sender.referring().refersTo());
    return all().stream()
        .filter(each -> listed.contains(each.id()) || isOpenTo(sender, each.id()))
        .toList();
  }

  private boolean isOpenTo(Partner sender, String recipient) {
    return sender.referring().refersToDirectory()
        && !recipient.equals(sender.id())
        && standingOf(recipient) != Standing.LISTED;
  }

  /**
   * The ids of the admitted partners that meet all these needs in that ZIP code, the best first.
   */
  public Stream<String> offering(List<String> needs, String postalCode) {
    return Stream.ofNullable(admissions)
        .flatMap(stored -> stored.offering(needs, postalCode, this::partnerIdOf).stream());
  }

  /** The partners that a message which uses this name could mean. */
  public List<Partner> answeringTo(String name) {
    return List.copyOf(index.byName().getOrDefault(name, List.of()));
  }

  /**
   * The partner that a delivery is for, which may be a stand-in for patients or unlisted senders.
   */
  public Optional<Partner> destination(String id) {
    return Optional.ofNullable(STAND_INS.get(id)).or(() -> byId(id));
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
   * The ids of all that a sender's message with this name could mean, whether or not they are
   * partners.
   */
  public Stream<String> meantBy(Partner sender, String name) {
    boolean inDirectory = sender.referring().refersToDirectory();
    // A form names its recipient by the id, which no listing's name may make doubtful.
    Stream<String> listed =
        !inDirectory
            ? Stream.empty()
            : byId(name).isPresent()
                ? Stream.of(partnerIdOf(name))
                : Stream.ofNullable(admissions)
                    .flatMap(stored -> stored.answeringTo(name).stream())
                    .map(this::partnerIdOf);
    return Stream.concat(answeringTo(name).stream().map(Partner::id), listed)
        .filter(id -> !id.equals(sender.id()))
        .distinct();
  }
}
