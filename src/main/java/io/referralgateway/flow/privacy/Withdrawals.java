package io.referralgateway.flow.privacy;

import com.google.common.collect.Streams;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.referral.privacy.Withdrawal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.patient.WithdrawalStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.stereotype.Component;

/** Records a withdrawal of consent, and in the same commit has each recipient told. */
@Component
public final class Withdrawals {
  private final Database database;
  private final ReferralStore referrals;
  private final PatientStore patients;
  private final WithdrawalStore store;
  private final ConsentCheck check;
  private final StepRecorder stepRecorder;
  private final DeliveryStore deliveries;
  private final AuditTrail audit;

  Withdrawals(
      Database database,
      ReferralStore referrals,
      WithdrawalStore store,
      ConsentCheck check,
      StepRecorder stepRecorder,
      DeliveryStore deliveries,
      AuditTrail audit) {
    this.database = database;
    this.referrals = referrals;
    this.patients = referrals.patients();
    this.store = store;
    this.check = check;
    this.stepRecorder = stepRecorder;
    this.deliveries = deliveries;
    this.audit = audit;
  }

  /**
   * An empty referrer or recipient stands for any. It gives the ids of the referrals that it has
   * newly stopped.
   */
  @CanIgnoreReturnValue
  public List<String> withdraw(
      String actor, String patientId, String referrer, String recipient, String reason) {
    return database.write(
        () -> record(actor, patientId, referrer, recipient, reason, Stream.empty()));
  }

  /**
   * Within the commit of a referrer's change, which may itself withdraw the consent, or merge the
   * patient with one who has.
   */
  public void afterChange(String actor, Referral changed) {
    if (changed.lastStep().kind() != Step.Kind.CHANGED || changed.recipient() == null) {
      return;
    }
    Instant now = Instant.now();
    Optional<ConsentTerms> before =
        Optional.of(changed)
            .filter(unused -> ConsentTerms.of(changed).refuses(now))
            .flatMap(unused -> referrals.asOf(changed.id(), changed.lastStep().number() - 1))
            .map(ConsentTerms::of)
            .filter(terms -> !terms.refuses(now));
    if (before.isPresent()) {
      record(
          actor,
          patients.ofReferral(changed.id()).orElseThrow(),
          changed.referrer(),
          changed.recipient(),
          "The referrer's change says so.",
          before.get().dates());
    } else if (!store.covering(changed).isEmpty()) {
      tellRecipients(actor, patients.ofReferral(changed.id()).orElseThrow());
    }
  }

  /**
   * Within a write. Gives each of her referrals that a withdrawal covers its step, unless it has
   * that.
   */
  @CanIgnoreReturnValue
  public List<String> tellRecipients(String actor, String patientId) {
    List<String> told = new ArrayList<>();
    for (String id : patients.referralsOf(patients.idsLinkedWith(patientId))) {
      Instant now = Instant.now();
      referrals
          .byId(id)
          .filter(referral -> referral.recipient() != null && check.isUntold(referral, now))
          .ifPresent(
              referral -> {
                // What has been written for a cancellation would still go, and may have the whole
                // request.
                deliveries.ofReferral(id).stream()
                    .filter(
                        each ->
                            each.party() == Party.RECIPIENT
                                && each.kind() == Delivery.Kind.CONTENT
                                && (each.status() == Delivery.Status.PENDING
                                    || each.status() == Delivery.Status.UNKNOWN))
                    .forEach(each -> deliveries.discardPayload(each.id()));
                stepRecorder.record(referral.consentWithdrawn(now), now);
                referrals.serveOnlyUntil(id, Instant.EPOCH);
                audit.changed(actor, "recorded that its consent is withdrawn", id);
                told.add(id);
              });
    }
    return told;
  }

  @CanIgnoreReturnValue
  private List<String> record(
      String actor,
      String patientId,
      String referrer,
      String recipient,
      String reason,
      Stream<Instant> formerConsents) {
    List<String> ids = patients.idsLinkedWith(patientId);
    Instant now = Instant.now().truncatedTo(ChronoUnit.MILLIS);
    // A message gives whole seconds. A consent that is already here never lifts it, though its
    // sender's clock be ahead.
    Instant liftedAfter =
        Streams.concat(
                Stream.of(now.truncatedTo(ChronoUnit.SECONDS).minusMillis(1)),
                formerConsents,
                patients.referralsOf(ids).stream()
                    .flatMap(id -> referrals.byId(id).stream())
                    .filter(new Withdrawal(referrer, recipient, now, now, actor, reason)::covers)
                    .flatMap(each -> ConsentTerms.of(each).dates()))
            .max(Comparator.naturalOrder())
            .orElseThrow();
    store.add(ids, new Withdrawal(referrer, recipient, now, liftedAfter, actor, reason));
    audit.aboutPatient(
        actor,
        "recorded a withdrawal of consent towards " + Texts.first(recipient, "all recipients"),
        ids.get(0));
    return tellRecipients(actor, patientId);
  }
}
