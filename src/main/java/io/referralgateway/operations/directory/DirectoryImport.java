package io.referralgateway.operations.directory;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;
import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Iterables;
import com.google.common.collect.Maps;
import com.google.common.collect.Sets;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingField;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.AdmissionStore;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** Brings the directory into line with what one source now says. It works on the database alone. */
public final class DirectoryImport {
  /** So many organisations are written at once, so that referrals are taken in between. */
  private static final int AT_ONCE = 100;

  private final Database database;
  private final ListingStore listings;
  private final AdmissionStore admissions;
  private final String source;
  private final Map<String, ListedOrganization> fresh;

  /** The organisation that the source gives each listing, by the listing's key. */
  private final Map<String, String> owners;

  public DirectoryImport(Database database, String source, List<ListedOrganization> organizations) {
    this.database = database;
    this.listings = new ListingStore(database);
    this.admissions = new AdmissionStore(database);
    this.source = source;
    this.fresh = Maps.uniqueIndex(organizations, ListedOrganization::id);
    this.owners =
        organizations.stream()
            .flatMap(ListedOrganization::all)
            .collect(Collectors.toMap(DirectoryImport::key, Listing::organizationId));
  }

  /**
   * Lists each partner of the configuration that somebody may refer to, unless it is tied to a
   * listing.
   */
  public static void listPartners(Database database, PartnerDirectory directory) {
    Set<String> referredTo =
        directory.configured().stream()
            .flatMap(partner -> partner.referring().refersTo().stream())
            .collect(toSet());
    new DirectoryImport(
            database,
            Listing.CONFIGURATION,
            directory.configured().stream()
                .filter(
                    partner ->
                        (referredTo.contains(partner.id())
                                || !partner.organisation().services().isEmpty())
                            && PartnerListings.tiedTo(partner).isEmpty())
                .map(PartnerListings::of)
                .toList())
        .run(true);
  }

  /** The name under which a file or a folder is a source, unless it is given another. */
  public static String sourceOf(String fileName, String given) {
    String source =
        Listing.fold(
            Texts.first(
                given,
                fileName.replaceFirst("(?i)( ?\\(\\d+\\))?\\.(csv|tsv|txt|xlsx|zip|json)$", "")));
    Refusal.requireValid(
        !source.isEmpty() && source.length() <= 200 && !source.equals(Listing.CONFIGURATION),
        "give the source another name");
    return source;
  }

  public ImportReport preview() {
    return run(false);
  }

  @CanIgnoreReturnValue
  public ImportReport apply(String actor) {
    ImportReport report = run(true);
    new AuditTrail(database)
        .changed(
            actor,
            "imported \"%s\" into the directory: %s".formatted(source, report.summary()),
            "");
    return report;
  }

  @CanIgnoreReturnValue
  private ImportReport run(boolean writes) {
    ImportReport report = ImportReport.empty();
    for (List<String> ids :
        Iterables.partition(
            Sets.union(fresh.keySet(), Set.copyOf(listings.fromSource(source))), AT_ONCE)) {
      report.include(writes ? database.write(() -> merge(ids, true)) : merge(ids, false));
    }
    return report;
  }

  private ImportReport merge(List<String> ids, boolean writes) {
    if (writes) {
      listings.lock();
    }
    ImportReport report = ImportReport.empty();
    Map<String, ListedOrganization> stored = listings.organizations(ids);
    List<ListedOrganization> changed =
        ids.stream()
            .map(id -> merged(stored.get(id), fresh.get(id), report))
            .filter(next -> !next.equals(stored.get(next.id())))
            .toList();
    if (writes) {
      listings.save(changed);
      admissions.listingsChanged(changed.stream().map(ListedOrganization::id).toList());
    }
    return report;
  }

  private ListedOrganization merged(
      @Nullable ListedOrganization stored,
      @Nullable ListedOrganization imported,
      ImportReport report) {
    String name = requireNonNullElse(imported, stored).name();
    if (stored != null
        && stored.own().source().equals(Listing.CONFIGURATION)
        && !source.equals(Listing.CONFIGURATION)) {
      report.kept().add(name + " stands for a partner of the configuration");
      return stored;
    }
    Map<String, Listing> all = new LinkedHashMap<>();
    Stream.ofNullable(stored)
        .flatMap(ListedOrganization::all)
        .filter(
            old -> owners.getOrDefault(key(old), old.organizationId()).equals(old.organizationId()))
        .forEach(old -> all.put(key(old), old));
    Stream.ofNullable(imported)
        .flatMap(ListedOrganization::all)
        .forEach(
            next ->
                all.compute(
                    key(next), (key, old) -> updated(old, next, words(next, name), report)));
    // A service goes before its site, and both before their organisation, since each of those stays
    // while it is in use.
    for (Listing.Kind kind :
        List.of(Listing.Kind.SERVICE, Listing.Kind.LOCATION, Listing.Kind.ORGANIZATION)) {
      for (Listing old : List.copyOf(all.values())) {
        if (old.kind() == kind
            && !old.retired()
            && old.source().equals(source)
            && !owners.containsKey(key(old))) {
          reasonToKeep(old, all.values())
              .ifPresentOrElse(
                  reason ->
                      report
                          .kept()
                          .add(words(old, name) + " is no longer in the source, but " + reason),
                  () -> {
                    all.put(key(old), old.asRetired());
                    report.retired().add(words(old, name));
                  });
        }
      }
    }
    return ListedOrganization.of(all.values());
  }

  private static Listing updated(
      @Nullable Listing old, Listing imported, String words, ImportReport report) {
    Listing next = old == null ? imported : old.reimportedAs(imported);
    if (old == null || old.retired()) {
      report.added().add(words);
    } else if (!next.values().equals(old.values())) {
      report
          .changed()
          .add(
              words
                  + ": "
                  + labels(
                      Stream.of(ListingField.values())
                          .filter(field -> !next.get(field).equals(old.get(field)))));
    }
    String differing = labels(next.edited().stream().filter(imported.values()::containsKey));
    if (!differing.isEmpty()) {
      report.kept().add(words + " was edited here, and the source differs in: " + differing);
    }
    return next;
  }

  private Optional<String> reasonToKeep(Listing old, Collection<Listing> all) {
    if (source.equals(Listing.CONFIGURATION)) {
      return Optional.empty();
    }
    Stream<Listing> services =
        all.stream().filter(each -> each.kind() == Listing.Kind.SERVICE && !each.retired());
    return switch (old.kind()) {
      case SERVICE ->
          Optional.of("it was edited here")
              .filter(
                  unused ->
                      old.edited().stream().anyMatch(field -> field != ListingField.CAPACITY));
      case LOCATION ->
          services
              .filter(service -> service.list(ListingField.SITES).contains(old.id()))
              .findAny()
              .map(service -> "a service is given there");
      case ORGANIZATION ->
          admissions.standingOf(old.id()) != Standing.LISTED
              ? Optional.of("it has been admitted")
              : services.findAny().map(service -> "it still has a service");
    };
  }

  private static String words(Listing listing, String organization) {
    return switch (listing.kind()) {
      case ORGANIZATION -> organization;
      case SERVICE -> organization + ", service " + listing.name();
      case LOCATION -> organization + ", site " + listing.name();
    };
  }

  private static String labels(Stream<ListingField> fields) {
    return fields.map(ListingField::label).collect(joining(", "));
  }

  private static String key(Listing listing) {
    return listing.kind() + listing.id();
  }
}
