package io.referralgateway.store.delivery;

import static java.util.Objects.requireNonNullElse;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.text.Bytes;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Deliveries, from pending to closed. {@link DeliveryQueue} decides which may be tried. */
@Component
public final class DeliveryStore {
  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;

  public DeliveryStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  public Optional<Delivery> byId(String id) {
    return list("id = ?", id).stream().findFirst();
  }

  /** A referral's deliveries, in the order of its steps. */
  public List<Delivery> ofReferral(String referralId) {
    database.lockReferral(referralId);
    return list("referral_id = ? ORDER BY step, kind, id", referralId);
  }

  /** What was written on the first try, and goes out unchanged on every other. */
  public Optional<Bytes> payload(String id) {
    return sql.sql("SELECT payload FROM delivery WHERE id = ? AND payload IS NOT NULL")
        .param(id)
        .query((row, n) -> encryption.unpack(row, "payload"))
        .optional();
  }

  public void savePayload(String id, Bytes payload, List<String> remarks) {
    sql.sql("UPDATE delivery SET payload = ?, remarks = ?, written = 1 WHERE id = ?")
        .params(encryption.pack(payload), encryption.encrypt(remarks), id)
        .update();
  }

  /** Records a failed try, and when the next is due. */
  public void postpone(String id, Delivery.Status status, String reason, Instant due, Instant now) {
    sql.sql(
            "UPDATE delivery SET state = ?, reason = ?, due_at = ?, changed_at = ? WHERE id = ? AND"
                + " state IN ('PENDING', 'UNKNOWN')")
        .params(
            status.name(), encryption.encrypt(reason), due.toEpochMilli(), now.toEpochMilli(), id)
        .update();
  }

  /** Ends the tries of a delivery. */
  public void close(
      Delivery delivery, Delivery.Status status, @Nullable String reason, Instant now) {
    sql.sql(
            "UPDATE delivery SET state = ?, reason = ?, changed_at = ? WHERE id = ? AND state IN"
                + " ('PENDING', 'UNKNOWN', 'HELD')")
        .params(
            Arrays.asList(
                status.name(), encryption.encrypt(reason), now.toEpochMilli(), delivery.id()))
        .update();
  }

  /** Releases a held delivery. It is written anew, since the configuration may have changed. */
  public void release(String id, Instant now) {
    sql.sql(
            """
            UPDATE delivery
            SET state = 'PENDING', tries = 0, sends = 0, mdn = 'NONE', started_at = NULL, node = NULL, reason = NULL,
            payload = CASE WHEN kind IN ('REPLY', 'RECEIPT') THEN payload END, due_at = :now, changed_at = :now
            WHERE id = :id AND state = 'HELD'
            """)
        .param("now", now.toEpochMilli())
        .param("id", id)
        .update();
  }

  /**
   * Has a delivery that is failing tried at once. False if it is none, or a try or a wait for an
   * MDN is under way.
   */
  public boolean makeDueNow(String id, Instant now) {
    return sql.sql(
                """
                UPDATE delivery SET due_at = ? WHERE id = ? AND state IN ('PENDING', 'UNKNOWN') AND mdn IN ('NONE', 'FAILED')
                  AND EXISTS (SELECT 1 FROM delivery_try WHERE delivery_id = delivery.id AND at = delivery.changed_at)
                """)
            .params(now.toEpochMilli(), id)
            .update()
        == 1;
  }

  /** Adds a delivery of that step to the same party as the original. */
  public Delivery addResent(Delivery original, int step, Instant now) {
    String id =
        add(
            original.referralId(),
            step,
            original.party(),
            Delivery.Kind.CONTENT,
            original.partner(),
            now);
    sql.sql("UPDATE delivery SET resent = 1 WHERE id = ?").param(id).update();
    return byId(id).orElseThrow();
  }

  /** The id by which its partner acknowledges it. */
  public Optional<String> messageId(String id) {
    return sql.sql("SELECT message_id FROM delivery WHERE id = ? AND message_id IS NOT NULL")
        .param(id)
        .query(String.class)
        .optional();
  }

  /** Releases what was held only because this partner was not configured. */
  public void releaseFor(String partner, Instant now) {
    select("partner = ? AND state = 'HELD'", partner).stream()
        .filter(held -> Delivery.notConfigured(partner).equals(held.reason()))
        .forEach(
            held ->
                sql.sql(
                        "UPDATE delivery SET state = 'PENDING', started_at = NULL, reason = NULL,"
                            + " due_at = :now, changed_at = :now WHERE id = :id AND state = 'HELD'")
                    .param("now", now.toEpochMilli())
                    .param("id", held.id())
                    .update());
  }

  /** Adds a notice that the content of a delivery can now be read. */
  public void addNotice(Delivery of, Delivery.Kind kind, Instant now) {
    add(of.referralId(), of.step(), of.party(), kind, of.partner(), now);
  }

  /**
   * Adds the answer to a partner's message. {@code referral} is null if the message was refused.
   */
  public void addReply(String partner, @Nullable Referral referral, Bytes payload, Instant now) {
    String id =
        referral == null
            ? add("", 0, Party.REFERRER, Delivery.Kind.REPLY, partner, now)
            : add(
                referral.id(),
                referral.lastStep().number(),
                partner.equals(referral.referrer()) ? Party.REFERRER : Party.RECIPIENT,
                Delivery.Kind.REPLY,
                partner,
                now);
    savePayload(id, payload, List.of());
  }

  /**
   * Adds the replies to a mail. Each is due a moment after the one before, so that they go in
   * order.
   */
  public void addReceipts(String partner, Map<String, Bytes> byMessageId, Instant now) {
    Instant due = now;
    for (Map.Entry<String, Bytes> mail : byMessageId.entrySet()) {
      String id = add("", 0, Party.REFERRER, Delivery.Kind.RECEIPT, partner, due);
      savePayload(id, mail.getValue(), List.of());
      saveMessageId(id, mail.getKey());
      due = due.plusMillis(1);
    }
  }

  /** A mail's id is unique among all partners. */
  public Optional<Delivery> byMailId(String messageId) {
    return list("message_id = ?", messageId).stream().findFirst();
  }

  /** A recipient that has answered a request has it, though the MDN has not come. */
  void confirmRequest(String referralId, Instant now) {
    list(
            """
            referral_id = ? AND party = 'RECIPIENT' AND mdn IN ('AWAITED', 'PROCESSED')
              AND step = (SELECT MIN(step) FROM delivery WHERE referral_id = ? AND party = 'RECIPIENT')
            """,
            referralId,
            referralId)
        .forEach(request -> close(request, Delivery.Status.DELIVERED, null, now));
  }

  public void saveMessageId(String id, String messageId) {
    sql.sql("UPDATE delivery SET message_id = ? WHERE id = ?").params(messageId, id).update();
  }

  public Optional<Delivery> byMessageId(String partner, String messageId) {
    return list(
            "message_id = ? AND partner = ? AND referral_id IS NOT NULL ORDER BY id DESC",
            messageId,
            partner)
        .stream()
        .findFirst();
  }

  /**
   * Holds a delivery that its partner has refused after accepting it, even if that is not yet
   * recorded.
   */
  public void reopenHeld(String id, String reason, Instant now) {
    sql.sql(
            "UPDATE delivery SET state = 'HELD', reason = ?, changed_at = ? WHERE id = ? AND state"
                + " IN ('DELIVERED', 'UNKNOWN', 'PENDING')")
        .params(encryption.encrypt(reason), now.toEpochMilli(), id)
        .update();
  }

  /** For a try that sends something else than its writer wrote. */
  public void replacePayload(String id, Bytes payload) {
    sql.sql("UPDATE delivery SET payload = ? WHERE id = ?")
        .params(encryption.pack(payload), id)
        .update();
  }

  /** Has the next try write the delivery anew. */
  public void discardPayload(String id) {
    sql.sql("UPDATE delivery SET payload = NULL WHERE id = ?").param(id).update();
  }

  /** For a delivery of which nothing has left the gateway after all. */
  public void markUnwritten(String id) {
    sql.sql("UPDATE delivery SET written = 0, remarks = '[]', message_id = NULL WHERE id = ?")
        .param(id)
        .update();
    sql.sql(
            "DELETE FROM disclosure WHERE referral_id = (SELECT referral_id FROM delivery WHERE id"
                + " = :id) AND delivery_id = :id")
        .param("id", id)
        .update();
  }

  /** Has each request that still waits for this recipient written anew. */
  void discardPayloadsTo(String recipient) {
    sql.sql(
            "UPDATE delivery SET payload = NULL WHERE partner = ? AND party = 'RECIPIENT' AND kind"
                + " = 'CONTENT' AND state IN ('PENDING', 'UNKNOWN')")
        .param(recipient)
        .update();
  }

  void add(Referral referral, Party party, String partner, Instant now) {
    add(referral.id(), referral.lastStep().number(), party, Delivery.Kind.CONTENT, partner, now);
  }

  @CanIgnoreReturnValue
  String add(
      String referralId, int step, Party party, Delivery.Kind kind, String partner, Instant now) {
    String id = SortableIds.next();
    sql.sql(
            """
            INSERT INTO delivery (id, referral_id, step, party, kind, partner, state, tries, changed_at, due_at, written, remarks)
            VALUES (?, ?, ?, ?, ?, ?, 'PENDING', 0, ?, ?, 0, '[]')
            """)
        .params(
            Arrays.asList(
                id,
                referralId.isEmpty() ? null : referralId,
                step,
                party.name(),
                kind.name(),
                partner,
                now.toEpochMilli(),
                now.toEpochMilli()))
        .update();
    return id;
  }

  /** Which referral to lock is known only from the rows, so they are then read again. */
  private List<Delivery> list(String condition, Object... values) {
    List<Delivery> found = select(condition, values);
    boolean stale = false;
    for (Delivery delivery : found) {
      stale |= database.lockReferral(delivery.lockName());
    }
    return stale ? select(condition, values) : found;
  }

  private List<Delivery> select(String condition, Object... values) {
    return sql.sql(
            "SELECT id, referral_id, step, party, kind, partner, state, tries, started_at,"
                + " changed_at, written, payload IS NOT NULL AS has_payload, resent, reason FROM"
                + " delivery WHERE "
                + condition)
        .params(values)
        .query((row, n) -> delivery(row))
        .list();
  }

  private Delivery delivery(ResultSet row) throws SQLException {
    long startedAt = row.getLong("started_at");
    return new Delivery(
        row.getString("id"),
        requireNonNullElse(row.getString("referral_id"), ""),
        row.getInt("step"),
        Party.valueOf(row.getString("party")),
        Delivery.Kind.valueOf(row.getString("kind")),
        row.getString("partner"),
        Delivery.Status.valueOf(row.getString("state")),
        row.getInt("tries"),
        startedAt == 0 ? null : Instant.ofEpochMilli(startedAt),
        Instant.ofEpochMilli(row.getLong("changed_at")),
        row.getInt("written") == 1,
        row.getBoolean("has_payload"),
        row.getInt("resent") == 1,
        encryption.textOrNull(row, "reason"));
  }
}
