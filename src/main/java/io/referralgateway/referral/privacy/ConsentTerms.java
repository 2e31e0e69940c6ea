package io.referralgateway.referral.privacy;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** What a request says of the patient's consent to share information. */
public record ConsentTerms(List<Consent> consents) {
  public static ConsentTerms of(Referral referral) {
    return new ConsentTerms(
        referral.request().content().consents().stream()
            .filter(Consents::mayBeAboutPrivacy)
            .toList());
  }

  /**
   * {@code made} is when the referral was. A consent that had ended by then was never relied on.
   */
  public Optional<ConsentGap> gap(Instant made, Instant now) {
    return refuses(now)
        ? Optional.of(ConsentGap.REFUSED)
        : end()
            .filter(end -> end.isAfter(made) && !end.isAfter(now))
            .map(end -> ConsentGap.EXPIRED);
  }

  /**
   * One that is rejected or inactive may be only history, beside one that is in force and no older.
   */
  public boolean refuses(Instant now) {
    return consents.stream()
        .anyMatch(
            each ->
                each.getStatus() == Consent.ConsentState.ACTIVE
                    ? denies(each) && isWithinPeriod(each, now)
                    : (each.getStatus() == Consent.ConsentState.REJECTED
                            || each.getStatus() == Consent.ConsentState.INACTIVE)
                        && permits()
                            .filter(permit -> isWithinPeriod(permit, now))
                            .allMatch(permit -> isLater(each, permit)));
  }

  /** Whether one that is in force is dated after that time. */
  public boolean isGivenAfter(Instant time, Instant now) {
    return permits()
        .filter(each -> isWithinPeriod(each, now))
        .flatMap(each -> date(each).stream())
        .anyMatch(date -> date.isAfter(time));
  }

  public Stream<Instant> dates() {
    return permits().flatMap(each -> date(each).stream());
  }

  /** When the last permission ends. Empty if there is none, or one has no end. */
  public Optional<Instant> end() {
    List<Optional<Instant>> ends =
        permits().map(each -> CurrentValues.end(each.getProvision().getPeriod())).toList();
    return ends.contains(Optional.<Instant>empty())
        ? Optional.empty()
        : ends.stream().flatMap(Optional::stream).max(Comparator.naturalOrder());
  }

  /** Tells the permissions by their dates alone. Empty if there is none. */
  public String datesInWords() {
    return permits().map(ConsentTerms::dates).distinct().collect(joining("; "));
  }

  public String purposes() {
    return permits()
        .flatMap(each -> each.getProvision().getPurpose().stream())
        .map(ValueWords.PLAIN::of)
        .distinct()
        .collect(joining(", "));
  }

  /**
   * What each permission is for, towards whom and for how long. It names no exception, since that
   * may name what it protects.
   */
  public String scope(ResourceSet resources) {
    return permits()
        .map(
            each ->
                ValueWords.join(
                    "; ",
                    listed(each.getCategory().stream().map(Fhir::words)),
                    labelled(
                        "parties: ",
                        listed(
                            each.getProvision().getActor().stream()
                                .map(
                                    actor ->
                                        resources
                                            .find(actor.getReference(), Resource.class)
                                            .map(party -> PartyNames.of(party, resources))
                                            .orElse(actor.getReference().getDisplay())))),
                    labelled("purpose: ", ValueWords.PLAIN.of(each.getProvision().getPurpose())),
                    dates(each),
                    Consents.hasExceptions(each)
                        ? "it has limits, which the referrer can tell you"
                        : ""))
        .distinct()
        .collect(joining(". "));
  }

  private static String dates(Consent consent) {
    Period period = consent.getProvision().getPeriod();
    return ValueWords.join(
        ", ",
        StringUtils.defaultIfEmpty(
            labelled("given on ", day(consent.getDateTimeElement())), "given without a date"),
        labelled("in force from ", day(period.getStartElement())),
        StringUtils.defaultIfEmpty(
            labelled("until ", day(period.getEndElement())), "with no end stated"));
  }

  private static String day(DateTimeType time) {
    return StringUtils.left(Fhir.text(time), 10);
  }

  private Stream<Consent> permits() {
    return consents.stream()
        .filter(each -> each.getStatus() == Consent.ConsentState.ACTIVE && !denies(each));
  }

  private static boolean denies(Consent consent) {
    return consent.getProvision().getType() == Consent.ConsentProvisionType.DENY;
  }

  private static boolean isWithinPeriod(Consent consent, Instant now) {
    Period period = consent.getProvision().getPeriod();
    return CurrentValues.hasBegun(period, now) && !CurrentValues.hasEnded(period, now);
  }

  private static boolean isLater(Consent one, Consent other) {
    return date(one).flatMap(date -> date(other).map(date::isAfter)).orElse(false);
  }

  /** A day without a time counts from its start. */
  private static Optional<Instant> date(Consent consent) {
    return Optional.ofNullable(consent.getDateTime())
        .or(() -> Optional.ofNullable(consent.getProvision().getPeriod().getStart()))
        .map(date -> date.toInstant());
  }

  private static String labelled(String label, String value) {
    return ValueWords.around(label, value, "");
  }

  private static String listed(Stream<@Nullable String> values) {
    return values.filter(StringUtils::isNotEmpty).collect(joining(", "));
  }
}
