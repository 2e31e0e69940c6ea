package io.referralgateway.store.message;

import io.referralgateway.config.settings.Settings;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.SearchDigests;
import io.referralgateway.store.referral.ReferralIndex;
import java.sql.ResultSet;
import java.time.Instant;
import java.util.List;
import java.util.Set;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** What is kept of refused messages to tell a correction of one, and to keep within the quota. */
@Component
public final class RefusalStore {
  /** {@code partner} is empty for a sender that was not known. */
  public record Refused(String id, String partner, Instant at, MessageSubject subject) {}

  private final JdbcClient sql;
  private final Encryption encryption;
  private final SearchDigests digests;

  public RefusalStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.digests = database.digests();
  }

  public void saveSubject(String id, MessageSubject subject) {
    sql.sql(
            "UPDATE message SET about_number = ?, about_patient = ?, about_cancellation = ? WHERE"
                + " id = ?")
        .params(
            digests.of(subject.number()),
            encryption.encrypt(subject.patientId()),
            subject.cancels() ? 1 : 0,
            id)
        .update();
  }

  public void saveTerms(String id, MessageSubject subject) {
    List<Object[]> rows =
        ReferralIndex.words(
                String.join(" ", subject.number(), subject.patientId(), subject.patient()))
            .map(word -> new Object[] {digests.ofWord(word), id})
            .toList();
    if (!rows.isEmpty()) {
      sql.sql("INSERT INTO message_term (term, message_id) VALUES :rows")
          .param("rows", rows)
          .update();
    }
  }

  /** The listed refusals that have this referral number, from any sender. */
  public List<Refused> about(String number) {
    return sql.sql(
            """
            SELECT id, partner, COALESCE(first_received_at, received_at) AS at, about_patient, about_cancellation
            FROM message WHERE about_number IN (?, ?) AND outcome = 'REFUSED'
            """)
        .params(digests.eitherOf(number))
        .query(
            (row, n) ->
                new Refused(
                    row.getString("id"),
                    row.getString("partner"),
                    PagedQuery.time(row, "at"),
                    new MessageSubject(
                        number,
                        encryption.text(row, "about_patient"),
                        row.getInt("about_cancellation") == 1,
                        "")))
        .list();
  }

  /** When a message came, or the one that it was read again from. */
  public Instant firstReceived(String id) {
    return Instant.ofEpochMilli(
        sql.sql("SELECT COALESCE(first_received_at, received_at) FROM message WHERE id = ?")
            .param(id)
            .query(Long.class)
            .single());
  }

  /** A step from a message that was processed again counts from when that first came. */
  public boolean hasStepSentAfter(String referralId, Set<Step.Kind> kinds, Instant time) {
    return sql.sql(
            """
            SELECT number FROM step WHERE referral_id = ? AND kind IN %s AND COALESCE(
              (SELECT COALESCE(first_received_at, received_at) FROM message
               WHERE message.referral_id = step.referral_id AND message.step = step.number AND message.received_at <= step.at
               ORDER BY received_at LIMIT 1), at) > ?
            """
                .formatted(PagedQuery.names(kinds.stream())))
        .params(referralId, time.toEpochMilli())
        .query(ResultSet::next);
  }

  /** Whether the listed messages of unknown senders are still below both of their limits. */
  public boolean haveRoomForUnknown(Settings.Limits limits) {
    return sql.sql(
            "SELECT COUNT(*) < ? AND COALESCE(SUM(OCTET_LENGTH(body)), 0) < ? FROM message WHERE"
                + " outcome = 'REFUSED' AND partner || '' = ''")
        .params(limits.unknownMessages(), limits.unknownSize().toBytes())
        .query(Boolean.class)
        .single();
  }
}
