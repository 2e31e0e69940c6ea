package io.referralgateway.operations.directory;

import static java.util.stream.Collectors.joining;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.AdmissionStore;
import io.referralgateway.store.directory.ListingReportStore;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.security.AuditTrail;
import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.springframework.stereotype.Component;

/**
 * What a person changes in the directory, each with its record in the audit trail. It works on the
 * database alone.
 */
@Component
public final class DirectoryChanges {
  private final Database database;
  private final ListingStore listings;
  private final AdmissionStore admissions;
  private final ListingReportStore reports;
  private final AuditTrail audit;
  private final PartnerDirectory directory;

  public DirectoryChanges(Database database, PartnerDirectory directory) {
    this.database = database;
    this.listings = new ListingStore(database);
    this.admissions = new AdmissionStore(database);
    this.reports = new ListingReportStore(database);
    this.audit = new AuditTrail(database);
    this.directory = directory;
  }

  /** Admits or suspends all of these organisations, or none. Admitting also ends a suspension. */
  @CanIgnoreReturnValue
  public List<ListedOrganization> setStanding(String actor, List<String> ids, boolean suspended) {
    return changing(
        () ->
            ids.stream()
                .distinct()
                .map(
                    id -> {
                      ListedOrganization organization = organization(id);
                      Standing before = admissions.standingOf(id);
                      Refusal.requireValid(
                          !suspended || before != Standing.LISTED,
                          organization.name() + " is not admitted, so it cannot be suspended");
                      if (before != (suspended ? Standing.SUSPENDED : Standing.ADMITTED)) {
                        admissions.save(id, suspended);
                        record(actor, suspended ? "suspended" : "admitted", organization);
                      }
                      return organization;
                    })
                .toList());
  }

  /**
   * Sets fields of a listing, or adds it. {@code seen} is the {@link #digest} of the listing as the
   * person had it, so that nobody undoes an edit that they have not seen.
   */
  public void edit(String actor, Listing blank, String seen, Map<ListingField, String> typed) {
    change(
        blank.organizationId(),
        organization -> {
          Listing before = organization.part(blank.kind(), blank.id()).orElse(blank);
          Listing after = before.editedTo(typed);
          if (!after.equals(before)) {
            if (!digest(before).equals(seen)) {
              throw new Refusal(
                  Refusal.Kind.STALE_VERSION,
                  "somebody has changed this listing meanwhile. Open it again, and repeat your"
                      + " change");
            }
            record(
                actor,
                "set %s of the %s \"%s\" of"
                    .formatted(
                        typed.keySet().stream()
                            .sorted()
                            .filter(field -> !after.get(field).equals(before.get(field)))
                            .map(ListingField::label)
                            .collect(joining(", ")),
                        after.kind().name().toLowerCase(Locale.ROOT),
                        after.name()),
                organization);
          }
          return organization.with(after);
        });
  }

  public static String digest(Listing listing) {
    return Digest.of(listing.values().toString());
  }

  public void confirm(String actor, String organizationId, LocalDate today) {
    change(
        organizationId,
        organization -> {
          record(actor, "confirmed the listing of", organization);
          return new ListedOrganization(
              organization.own(),
              organization.services().stream()
                  .map(
                      service ->
                          service.retired()
                              ? service
                              : service.editedTo(
                                  Map.of(ListingField.ASSURED_DATE, today.toString())))
                  .toList(),
              organization.locations());
        });
  }

  public void report(String actor, String partner, Listing service, String words) {
    database.run(
        () -> {
          reports.add(service, partner, words);
          record(
              actor, "reported a fault in the listing of", organization(service.organizationId()));
        });
  }

  public void closeReport(String actor, String organizationId, String id) {
    database.run(
        () -> {
          reports.remove(organizationId, id);
          record(actor, "closed a report on the listing of", organization(organizationId));
        });
  }

  private void change(String organizationId, UnaryOperator<ListedOrganization> change) {
    changing(
        () -> {
          listings.save(List.of(change.apply(organization(organizationId))));
          admissions.listingsChanged(List.of(organizationId));
          return organizationId;
        });
  }

  @CanIgnoreReturnValue
  private <T> T changing(Supplier<T> work) {
    T result =
        database.write(
            () -> {
              listings.lock();
              return work.get();
            });
    directory.refresh();
    return result;
  }

  private ListedOrganization organization(String id) {
    return listings
        .owner(Listing.Kind.ORGANIZATION, id)
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.INVALID_VALUE,
                    "the directory has no organisation with the id " + id));
  }

  private void record(String actor, String action, ListedOrganization organization) {
    audit.changed(
        actor, "%s %s (%s)".formatted(action, organization.name(), organization.id()), "");
  }
}
