package io.referralgateway.web;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.listing.Needs;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.security.Actor;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.OffsetDateTime;
import java.time.ZoneId;
import java.time.ZoneOffset;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** How the templates write times, sizes and names. Each page has one, as {@code show}. */
public record DisplayFormats(ZoneId zone, PartnerDirectory directory) {
  private static final DateTimeFormatter DAY =
      DateTimeFormatter.ofPattern("MMM d, yyyy", Locale.US);
  private static final DateTimeFormatter MINUTE =
      DateTimeFormatter.ofPattern("MMM d, yyyy, HH:mm", Locale.US);
  private static final DateTimeFormatter SECOND =
      DateTimeFormatter.ofPattern("MMM d, yyyy, HH:mm:ss", Locale.US);

  private static final Pattern TIME_IN_WORDS =
      Pattern.compile("(\\d{4}-\\d\\d-\\d\\d) (\\d\\d:\\d\\d) UTC([+-]\\d\\d:\\d\\d)?");

  /** Staff see their organisation's time, and everybody else the gateway's. */
  public static DisplayFormats of(@Nullable Actor actor, Setup setup) {
    return new DisplayFormats(
        Optional.ofNullable(actor)
            .flatMap(known -> setup.directory().byId(known.partner()))
            .map(partner -> partner.organisation().timeZone())
            .orElseGet(setup.settings()::zone),
        setup.directory());
  }

  public String time(Instant at) {
    return MINUTE.format(at.atZone(zone));
  }

  public String exact(Instant at) {
    return SECOND.format(at.atZone(zone));
  }

  /** ISO 8601 with the offset, for a file. */
  public String sortable(Instant at) {
    return Fhir.dateTime(at.atZone(zone)).getValueAsString();
  }

  /** A FHIR dateTime. One without a time of day stays as it is. */
  public String when(String dateTime) {
    try {
      return time(OffsetDateTime.parse(dateTime).toInstant());
    } catch (DateTimeParseException onlyADate) {
      return dateTime;
    }
  }

  /** Words in which each time that has an offset is put as the rest of the page has it. */
  public String inLocalTime(String words) {
    return TIME_IN_WORDS
        .matcher(words)
        .replaceAll(
            found -> {
              String iso =
                  found.group(1) + "T" + found.group(2) + requireNonNullElse(found.group(3), "Z");
              return when(iso).equals(iso) ? found.group() : when(iso);
            });
  }

  public String ago(@Nullable Instant at) {
    return at == null
        ? "never"
        : NumberWords.duration(Duration.between(at, Instant.now())) + " ago";
  }

  /** Those that a partner may refer to. */
  public List<Partner> recipientsOf(String id) {
    return directory.byId(id).map(directory::recipientsOf).orElse(List.of());
  }

  /** False for a partner that only sends referrals. */
  public boolean receives(String id) {
    return directory
            .byId(id)
            .filter(own -> !own.refers() || directory.standingOf(id) != Standing.LISTED)
            .isPresent()
        || directory.configured().stream().anyMatch(each -> each.lists(id));
  }

  public boolean refers(String id) {
    return directory.byId(id).filter(Partner::refers).isPresent();
  }

  public Map<String, String> needs() {
    return Needs.all();
  }

  public String size(long bytes) {
    return NumberWords.size(bytes);
  }

  public String zoneName() {
    return zone.normalized().equals(ZoneOffset.UTC) ? "UTC" : zone.getId().replace('_', ' ');
  }

  /** The id stands in for a partner that is no longer configured. */
  public String partner(String id) {
    return directory.destination(id).map(Partner::name).orElse(id);
  }

  /** One of the gateway's constants, as words. */
  public String words(Object constant) {
    return constant.toString().toLowerCase(Locale.ROOT).replace('_', ' ');
  }

  public String format(Format format, boolean isScan) {
    return switch (format) {
      case HL7V2 -> isScan ? "Document" : "HL7 v2";
      case FHIR -> "FHIR";
      case MIME -> "Direct";
      case FORM -> "Inbox";
      case JSON -> "Plain JSON";
      case SPREADSHEET -> "Upload";
    };
  }

  public boolean isOverdue(ReferralSearch.Row row) {
    return isOverdue(row.recipient(), row.state(), row.createdAt(), row.quietSince());
  }

  public boolean isOverdue(Referral referral) {
    return isOverdue(
        requireNonNullElse(referral.recipient(), ""),
        referral.state(),
        referral.history().get(0).at(),
        Progress.quietSince(referral).orElse(null));
  }

  /** The day as that partner's staff see it. */
  public String dayAt(Partner partner, Instant at) {
    return DAY.format(at.atZone(requireNonNullElse(partner.organisation().timeZone(), zone)));
  }

  public String day(Instant at) {
    return DAY.format(at.atZone(zone));
  }

  /** As a date field has it. */
  public String today() {
    return LocalDate.now(zone).toString();
  }

  private boolean isOverdue(
      String recipient, State state, Instant made, @Nullable Instant quietSince) {
    return directory
        .byId(recipient)
        .filter(partner -> partner.timeLimits(Instant.now()).isOverdue(state, made, quietSince))
        .isPresent();
  }
}
