package io.referralgateway.web.patient;

import static java.util.stream.Collectors.toSet;

import com.google.common.collect.Maps;
import io.referralgateway.config.Setup;
import io.referralgateway.operations.privacy.PatientRecord;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.CsvExport;
import io.referralgateway.text.Texts;
import io.referralgateway.web.DisplayFormats;
import java.io.IOException;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** A patient's disclosures in the words of her list, for the page and the spreadsheet. */
public final class DisclosureList {
  /** {@code address} is empty where none is known. */
  public record Line(
      Instant time,
      String to,
      String address,
      String how,
      String purpose,
      String consent,
      String what,
      String referral) {}

  private DisclosureList() {}

  static List<Line> of(
      PatientRecord record, List<DisclosureStore.Entry> entries, DisplayFormats show) {
    Map<String, String> addresses =
        Maps.toMap(
            entries.stream().map(DisclosureStore.Entry::partner).collect(toSet()),
            id -> address(show.directory(), id));
    return entries.stream()
        .map(
            entry ->
                new Line(
                    entry.time(),
                    entry.partner().isEmpty()
                        ? "Staff of the gateway"
                        : show.partner(entry.partner()),
                    addresses.getOrDefault(entry.partner(), ""),
                    entry.person().isEmpty()
                        ? (entry.confirmed() ? "Delivered" : "Sent, and not known to have arrived")
                        : (entry.person().equals(AuditTrail.partner(entry.partner()))
                                ? "Its software"
                                : entry.person())
                            + " "
                            + entry.how(),
                    entry.purpose(),
                    StringUtils.capitalize(Texts.first(entry.consent(), "none stated")),
                    StringUtils.capitalize(String.join(", ", entry.what())),
                    Optional.ofNullable(record.referral(entry.referralId()))
                        .map(ReferralSearch.Row::number)
                        .orElse(entry.referralId())))
        .toList();
  }

  static void write(
      CsvExport csv,
      PatientRecord record,
      List<DisclosureStore.Entry> entries,
      DisplayFormats show,
      Setup setup)
      throws IOException {
    csv.add(
        Stream.of(
            "Time", "To", "Address", "How", "Purpose", "Consent", "Kinds of data", "Referral"));
    for (Line line : of(record, entries, show)) {
      csv.add(
          Stream.of(
              show.sortable(line.time()),
              line.to(),
              line.address(),
              line.how(),
              line.purpose(),
              line.consent(),
              line.what(),
              line.referral()));
    }
    if (hasPart2(entries)) {
      csv.add(Stream.of(setup.settings().part2Notice()));
    }
  }

  static boolean hasPart2(List<DisclosureStore.Entry> entries) {
    return entries.stream().anyMatch(entry -> entry.what().contains(Disclosed.PART_2));
  }

  private static String address(PartnerDirectory directory, String id) {
    return directory.byId(id).stream()
        .flatMap(
            partner ->
                directory
                    .importedListing(partner)
                    .orElseGet(() -> PartnerListings.of(partner))
                    .locations()
                    .stream())
        .map(Listing::address)
        .filter(address -> !address.isEmpty())
        .findFirst()
        .orElse("");
  }
}
