package io.referralgateway.operations.privacy;

import io.referralgateway.flow.privacy.Withdrawals;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.ErasureStore;
import io.referralgateway.store.referral.PatientStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;

/** What can be done about a patient. The pages and the JSON API both come here. */
@Component
public final class PatientActions {
  private static final int LONGEST_REASON = 1000;

  private final Database database;
  private final PartnerDirectory directory;
  private final PatientRecords records;
  private final PatientStore patients;
  private final Withdrawals withdrawals;
  private final ErasureStore erasures;
  private final AuditTrail audit;

  PatientActions(
      Database database,
      PartnerDirectory directory,
      PatientRecords records,
      PatientStore patients,
      Withdrawals withdrawals,
      ErasureStore erasures,
      AuditTrail audit) {
    this.database = database;
    this.directory = directory;
    this.records = records;
    this.patients = patients;
    this.withdrawals = withdrawals;
    this.erasures = erasures;
    this.audit = audit;
  }

  /**
   * An empty referrer or recipient stands for any. It gives the ids of the referrals that it has
   * newly stopped.
   */
  public List<String> withdrawConsent(
      String actor, String patientId, String referrer, String recipient, String reason) {
    Refusal.requireValid(
        recipient.isEmpty() || directory.byId(recipient).isPresent(),
        "partner must be the id of a partner");
    return withdrawals.withdraw(actor, patientId, referrer, recipient, checked(reason));
  }

  public static String withdrawnInWords(List<String> stopped) {
    return "The withdrawal is recorded. "
        + (stopped.isEmpty()
            ? "It stops no further referral now, and it holds for later ones."
            : "It stops "
                + NumberWords.count(stopped.size(), "referral", "referrals")
                + ". Each recipient that has one is being told.");
  }

  /** A person links only what the gateway has suggested. */
  public void link(String actor, PatientRecord record, String otherId) {
    Refusal.requireValid(
        record.ids().contains(otherId)
            || records.suggestions(actor, record).stream()
                .anyMatch(other -> other.id().equals(otherId)),
        "that patient is not among those who may be the same person");
    database.run(
        () -> {
          patients.link(record.id(), otherId);
          audit.aboutPatient(
              actor, "linked the patient " + otherId + " with " + record.id(), record.id());
          withdrawals.tellRecipients(actor, record.id());
        });
  }

  public void unlink(String actor, PatientRecord record, String memberId) {
    Refusal.requireValid(
        record.ids().contains(memberId) && record.ids().size() > 1,
        "those patients are not linked");
    database.run(
        () -> {
          patients.unlink(memberId);
          record
              .ids()
              .forEach(
                  id -> audit.aboutPatient(actor, "undid the link of the patient " + memberId, id));
        });
  }

  /** {@code seen} is what has been shown to go. Nothing goes if she has other referrals by now. */
  public void erase(String actor, PatientRecord seen, String reason) {
    String why = checked(reason);
    database.run(
        () -> {
          PatientRecord now = records.again(seen);
          String obstacle =
              now.referralIds().equals(seen.referralIds())
                  ? now.obstacle()
                  : "the patient's referrals have changed meanwhile; look at them again";
          if (!obstacle.isEmpty()) {
            throw new Refusal(Refusal.Kind.CONFLICT, obstacle);
          }
          erasures.erase(
              now.ids(),
              now.referralIds(),
              now.unfiledIds(),
              new ErasureStore.Erased(Instant.now(), actor, why));
          audit.aboutPatient(
              actor,
              "erased a patient, with "
                  + NumberWords.count(now.referrals().size(), "referral", "referrals"),
              now.id());
        });
    database.overwriteDeleted(false);
  }

  private static String checked(String reason) {
    String typed = Texts.typed(reason).strip();
    Refusal.requireValid(
        !typed.isEmpty() && typed.length() <= LONGEST_REASON,
        "give a reason of at most " + LONGEST_REASON + " characters");
    return typed;
  }
}
