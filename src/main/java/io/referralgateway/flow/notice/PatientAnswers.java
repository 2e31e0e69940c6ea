package io.referralgateway.flow.notice;

import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import java.time.Instant;
import java.util.List;
import org.springframework.stereotype.Component;

/** Records what a patient says on her page, for both parties. */
@Component
public final class PatientAnswers {

  /** As the audit trail names her. No account's name has a space. */
  public static final String ACTOR = "the patient";

  /** Each goes to both parties, so a link must not be able to flood them. */
  private static final int MOST = 5;

  private final Database database;
  private final ReferralStore referrals;
  private final StepRecorder stepRecorder;
  private final AuditTrail audit;

  PatientAnswers(
      Database database, ReferralStore referrals, StepRecorder stepRecorder, AuditTrail audit) {
    this.database = database;
    this.referrals = referrals;
    this.stepRecorder = stepRecorder;
    this.audit = audit;
  }

  /** The same answer again adds nothing. False if she has changed it too often. */
  public boolean record(String id, PatientAnswer answer) {
    return database.write(
        () -> {
          Referral referral = referrals.byId(id).orElseThrow();
          if (PatientAnswer.in(referral.history()).get("") == answer) {
            return true;
          }
          if (referral.history().stream()
                  .filter(step -> PatientAnswer.in(List.of(step)).containsKey(""))
                  .count()
              >= MOST) {
            return false;
          }
          Instant now = Instant.now();
          stepRecorder.record(referral.answered(answer, "", answer.note(), now), now);
          audit.changed(ACTOR, "answered on the patient's page", id);
          return true;
        });
  }
}
