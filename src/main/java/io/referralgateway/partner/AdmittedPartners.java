package io.referralgateway.partner;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Maps;
import io.referralgateway.partner.listing.Admissions;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.Standing;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The organisations that were admitted at one moment. Each is a partner with an inbox that receives
 * the minimum.
 *
 * @param byId by the organisation's id
 */
record AdmittedPartners(String version, Map<String, Admitted> byId) {
  /** {@code partner} is null where the listing only stands for a partner of the configuration. */
  record Admitted(Admissions.Admission admission, @Nullable Partner partner) {}

  static final AdmittedPartners NONE = new AdmittedPartners("", Map.of());

  private static final PartnerSettings MINIMUM = PartnerSettings.of(Map.of("receives", "minimum"));

  /** Only the organisations that have changed are read again. */
  AdmittedPartners refreshed(Admissions stored) {
    String now = stored.version();
    if (now.equals(version)) {
      return this;
    }
    Map<String, Admissions.Admission> all = stored.all();
    Map<String, ListedOrganization> changed =
        stored.organizations(
            Maps.filterEntries(
                    all,
                    each ->
                        !byId.containsKey(each.getKey())
                            || !byId.get(each.getKey()).admission().equals(each.getValue()))
                .keySet());
    return new AdmittedPartners(
        now,
        Maps.toMap(
            all.keySet(),
            id ->
                changed.containsKey(id)
                    ? new Admitted(requireNonNull(all.get(id)), partnerOf(changed.get(id)))
                    : requireNonNull(byId.get(id))));
  }

  Standing standingOf(String id) {
    return Optional.ofNullable(byId.get(id))
        .map(each -> each.admission().standing())
        .orElse(Standing.LISTED);
  }

  Optional<Partner> partner(String id) {
    return Optional.ofNullable(byId.get(id)).map(Admitted::partner);
  }

  Stream<Partner> partners() {
    return byId.values().stream().flatMap(each -> Stream.ofNullable(each.partner()));
  }

  /** It has no {@code services}, so that a referral that names none is not given the first. */
  private static @Nullable Partner partnerOf(ListedOrganization listed) {
    return listed.own().source().equals(Listing.CONFIGURATION)
        ? null
        : new Partner(
            listed.id(),
            new PartnerSettings(
                new PartnerSettings.Organisation(
                    listed.name(),
                    listed.names().toList(),
                    null,
                    listed.own().list(ListingField.PHONE).stream().findFirst().orElse(null),
                    null,
                    null,
                    null,
                    List.of(),
                    List.of()),
                MINIMUM.credentials(),
                MINIMUM.referring(),
                MINIMUM.receiving(),
                new PartnerSettings.Staff(true, listed.email().orElse(null), null),
                null,
                null,
                null,
                null,
                null,
                null,
                null));
  }
}
