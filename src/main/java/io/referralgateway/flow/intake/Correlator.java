package io.referralgateway.flow.intake;

import io.referralgateway.partner.Oids;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.CandidateReferrals;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.referral.ReferralStore;
import java.util.List;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Finds the referral that an update is about, among those of which its sender is a party. */
@Component
public final class Correlator {
  private final ReferralStore referrals;

  private final PartnerDirectory directory;
  private final HostedStore hosted;

  Correlator(ReferralStore referrals, HostedStore hosted, PartnerDirectory directory) {
    this.hosted = hosted;
    this.directory = directory;
    this.referrals = referrals;
  }

  /** Another partner's referral is refused in the same words as one that does not exist. */
  public Referral find(String partner, ReferralEvent.Update update) {
    List<Referral> candidates = candidates(partner, update);
    if (candidates.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.UNKNOWN_REFERRAL,
          update instanceof ReferralEvent.FromReferrer event
              ? "%s has sent no referral with the id \"%s\""
                  .formatted(partner, event.placerId().value())
              : "no referral to %s has this id".formatted(partner));
    }
    List<Referral> matching =
        candidates.stream().filter(referral -> isFor(referral, update.patient())).toList();
    if (matching.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT, "the patient is not the one that this referral is for");
    }
    return update instanceof ReferralEvent.StatusReported report
        ? CandidateReferrals.meantBy(report.state(), matching)
            .orElseThrow(() -> ambiguous(matching))
        : requireOnlyOne(matching).orElseThrow();
  }

  /** Empty for none. Several are refused, for a person to choose among. */
  static Optional<Referral> requireOnlyOne(List<Referral> fitting) {
    if (fitting.size() > 1) {
      throw ambiguous(fitting);
    }
    return fitting.stream().findFirst();
  }

  private static Refusal ambiguous(List<Referral> fitting) {
    return new Refusal(
            Refusal.Kind.UNKNOWN_REFERRAL,
            "%d referrals for this patient have this id; give the id in full, as it was first sent"
                .formatted(fitting.size()))
        .among(fitting.stream().map(Referral::id));
  }

  /**
   * The earlier referral that a request with this id repeats. If all with the id are for other
   * patients, one of those is returned, so that the caller refuses the request.
   */
  public Optional<Referral> findRestated(List<Referral> numbered, Supplier<Patient> patient) {
    return numbered.size() < 2
        ? numbered.stream().findFirst()
        : requireOnlyOne(
                numbered.stream().filter(referral -> isFor(referral, patient.get())).toList())
            .or(() -> Optional.of(numbered.get(0)));
  }

  /**
   * A referrer's referrals that can still be changed, and have one of this patient's record
   * numbers.
   */
  public List<Referral> openWithRecord(String referrer, Patient patient) {
    return referrals.mentioning(referrer, patient).stream()
        .filter(
            referral ->
                LifeCycle.isChangeable(referral.state())
                    && PatientMatch.sharesRecord(referral.request().content().patient(), patient))
        .toList();
  }

  /**
   * A referrer's open referrals for this person, who is looked for by her first identifier, or
   * without one by her name and birth date.
   */
  public List<Referral> openFor(String referrer, Patient patient) {
    String words =
        patient.hasIdentifier()
            ? patient.getIdentifierFirstRep().getValue()
            : Fhir.text(patient.getBirthDateElement())
                + " "
                + patient.getNameFirstRep().getNameAsSingleString();
    return referrals.openWithWords(referrer, words).stream()
        .filter(referral -> isFor(referral, patient))
        .toList();
  }

  /** A party may still know the patient by an earlier number or name. */
  boolean isFor(Referral referral, Patient claimed) {
    return PatientMatch.same(referral, claimed)
        || referrals.earlierPatients(referral).stream()
            .anyMatch(earlier -> PatientMatch.same(earlier, claimed));
  }

  /**
   * A referrer's own referrals with this id. One whose authority is exactly the same outranks one
   * that has none.
   */
  public List<Referral> sentBy(String referrer, PlacerId placerId) {
    return preferring(
        referrals.byPlacerId(placerId, Party.REFERRER, referrer),
        referral ->
            referral.placerId().authority().equalsIgnoreCase(placerId.authority())
                && !placerId.authority().isEmpty());
  }

  /**
   * Recipients often drop or rewrite the issuer, so it is used only to choose among referrals that
   * have the number.
   */
  public List<Referral> receivedBy(String recipient, PlacerId placerId) {
    List<Referral> numbered =
        referrals.byPlacerId(new PlacerId(placerId.value(), ""), Party.RECIPIENT, recipient);
    return numbered.size() < 2
        ? numbered
        : preferring(numbered, referral -> isIssuer(placerId.authority(), referral));
  }

  /**
   * The role in which a partner that both sends and receives referrals speaks of a Task. One that
   * refers a patient onward may keep the number that it got, so a new request is never a report.
   */
  public Party roleOf(
      String partner, String taskId, @Nullable PlacerId placerId, boolean requested) {
    if (referrals.isRecipient(partner, taskId)) {
      return Party.RECIPIENT;
    }
    List<Referral> received =
        placerId == null || requested ? List.of() : receivedBy(partner, placerId);
    if (placerId == null || received.isEmpty()) {
      return Party.REFERRER;
    }
    List<Referral> sent =
        referrals.byPlacerId(new PlacerId(placerId.value(), ""), Party.REFERRER, partner);
    if (sent.isEmpty()) {
      return Party.RECIPIENT;
    }
    boolean issuedToIt =
        received.stream().anyMatch(referral -> isIssuer(placerId.authority(), referral));
    boolean issuedByIt =
        sent.stream().anyMatch(referral -> isIssuer(placerId.authority(), referral));
    boolean itsOwnTask =
        sent.stream().anyMatch(referral -> hosted.isReferrersTask(referral, taskId));
    if (itsOwnTask || issuedByIt != issuedToIt) {
      return itsOwnTask || issuedByIt ? Party.REFERRER : Party.RECIPIENT;
    }
    throw new Refusal(
            Refusal.Kind.UNKNOWN_REFERRAL,
            "%s has both sent and received a referral with this id; give the id of the Task, or its identifier's system"
                .formatted(partner))
        .among(Stream.concat(received.stream(), sent.stream()).map(Referral::id));
  }

  /** Each format names the issuer of a referral's number in its own way. */
  private boolean isIssuer(String stated, Referral referral) {
    ServiceRequest request = referral.request().content().open().only(ServiceRequest.class);
    return !stated.isEmpty()
        && Stream.concat(
                Stream.of(
                    referral.placerId().authority(),
                    Fhir.text(request.getIdentifierFirstRep().getSystemElement())),
                directory.byId(referral.referrer()).stream()
                    .flatMap(
                        referrer ->
                            Stream.of(
                                referrer.sendingFacility(), Oids.issuerOf(request, referrer))))
            .anyMatch(stated::equalsIgnoreCase);
  }

  private static List<Referral> preferring(List<Referral> all, Predicate<Referral> fits) {
    List<Referral> fitting = all.stream().filter(fits).toList();
    return fitting.isEmpty() ? all : fitting;
  }

  private List<Referral> candidates(String partner, ReferralEvent.Update update) {
    if (update instanceof ReferralEvent.FromReferrer event) {
      return sentBy(partner, event.placerId());
    }
    ReferralEvent.StatusReported report = (ReferralEvent.StatusReported) update;
    return Optional.ofNullable(report.referralId())
        .flatMap(referrals::byId)
        .filter(referral -> partner.equals(referral.recipient()))
        .map(List::of)
        .or(
            () ->
                Optional.ofNullable(report.placerId())
                    .map(placerId -> receivedBy(partner, placerId)))
        .orElse(List.of());
  }
}
