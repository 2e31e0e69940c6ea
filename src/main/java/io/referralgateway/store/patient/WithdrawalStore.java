package io.referralgateway.store.patient;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.privacy.Withdrawal;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Withdrawals of consent. One holds for every patient who is linked with the one that has it. */
@Component
public final class WithdrawalStore {
  private final JdbcClient sql;
  private final Encryption encryption;

  public WithdrawalStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /** Each of the patients gets it, so that it stays in force for both if a link is undone. */
  public void add(List<String> patientIds, Withdrawal withdrawal) {
    patientIds.forEach(
        id ->
            sql.sql("INSERT INTO withdrawal VALUES (?, ?, ?, ?, ?, ?, ?, ?)")
                .params(
                    SortableIds.next(),
                    id,
                    withdrawal.referrer(),
                    withdrawal.recipient(),
                    withdrawal.at().toEpochMilli(),
                    withdrawal.liftedAfter().toEpochMilli(),
                    withdrawal.actor(),
                    encryption.encrypt(withdrawal.reason()))
                .update());
  }

  /** The oldest first. */
  public List<Withdrawal> of(List<String> patientIds) {
    return list(
        sql.sql("SELECT * FROM withdrawal WHERE patient_id IN (:ids) ORDER BY at")
            .param("ids", patientIds));
  }

  /** Those of the referral's patient that cover it, lifted or not. */
  public List<Withdrawal> covering(Referral referral) {
    return list(
            sql.sql(
                    """
                    WITH main (id) AS (SELECT COALESCE(linked_to, patient.id) FROM referral JOIN patient ON patient.id = patient_id WHERE referral.id = ?)
                    SELECT * FROM withdrawal
                    WHERE patient_id IN (SELECT id FROM main UNION ALL SELECT patient.id FROM main CROSS JOIN patient WHERE linked_to = main.id) ORDER BY at
                    """)
                .param(referral.id()))
        .stream()
        .filter(each -> each.covers(referral))
        .toList();
  }

  private List<Withdrawal> list(JdbcClient.StatementSpec query) {
    return query
        .query(
            (row, n) ->
                new Withdrawal(
                    row.getString("referrer"),
                    row.getString("recipient"),
                    PagedQuery.time(row, "at"),
                    PagedQuery.time(row, "lifted_after"),
                    row.getString("actor"),
                    encryption.text(row, "reason")))
        .list()
        .stream()
        .distinct()
        .toList();
  }
}
