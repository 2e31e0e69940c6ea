package io.referralgateway.store.message;

import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.SearchDigests;
import io.referralgateway.store.database.TextListColumn;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.text.Bytes;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The messages that came in, taken or refused, and the answers that they got. */
@Component
public final class MessageStore {
  private static final Duration INDEXING_TIME = Duration.ofSeconds(10);

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;
  private final SearchDigests digests;

  public MessageStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.digests = database.digests();
  }

  /** The answer to the same message, if it has been taken before. */
  public Optional<Answer> firstAnswer(IncomingMessage incoming) {
    database.lock("message", incoming.fingerprint());
    return answer(
        sql.sql(
                "SELECT answer_status, answer FROM message WHERE fingerprint = ? AND outcome ="
                    + " 'TAKEN'")
            .param(incoming.fingerprint()));
  }

  /** The answer to the same message, if it has been refused for the same reason before. */
  public Optional<Answer> firstRefusal(IncomingMessage incoming, String reason) {
    database.lock("message", incoming.fingerprint());
    return sql
        .sql("SELECT id, reason FROM message WHERE fingerprint = ? AND outcome = 'REFUSED'")
        .param(incoming.fingerprint())
        .query((row, n) -> Map.entry(row.getString("id"), encryption.text(row, "reason")))
        .list()
        .stream()
        .filter(earlier -> isSame(earlier.getValue(), reason))
        .findFirst()
        .flatMap(
            earlier ->
                answer(
                    sql.sql("SELECT answer_status, answer FROM message WHERE id = ?")
                        .param(earlier.getKey())));
  }

  public void saveTaken(
      IncomingMessage incoming, @Nullable Referral referral, List<String> remarks, Answer answer) {
    List<String> refused =
        sql.sql(
                "UPDATE message SET outcome = 'SUPERSEDED' WHERE fingerprint = ? AND outcome ="
                    + " 'REFUSED' RETURNING id")
            .param(incoming.fingerprint())
            .query((row, n) -> row.getString(1))
            .list();
    if (referral != null) {
      refused.forEach(id -> markAsAbout(id, referral));
    }
    insert(
        incoming,
        referral == null ? null : referral.id(),
        referral == null ? null : referral.lastStep().number(),
        null,
        remarks,
        answer);
  }

  /** Keeps an MDN or a DSN with the step that it is about. */
  public void saveReport(IncomingMessage incoming, Delivery about, String words, Answer answer) {
    insert(
        incoming,
        about.referralId().isEmpty() ? null : about.referralId(),
        about.step(),
        null,
        List.of("delivery to " + about.partner() + ": " + words),
        answer);
  }

  public void saveRefused(IncomingMessage incoming, Refusal refusal, Answer answer) {
    insert(incoming, null, null, refusal, List.of(), answer);
  }

  /**
   * Takes a refusal off the list once its message has been judged again, unless that was for the
   * same reason.
   */
  public void supersede(String id, String newReason) {
    reasonOfRefusal(id)
        .filter(reason -> !isSame(reason, newReason))
        .ifPresent(
            reason ->
                sql.sql(
                        "UPDATE message SET outcome = 'SUPERSEDED' WHERE id = ? AND outcome ="
                            + " 'REFUSED'")
                    .param(id)
                    .update());
  }

  private Optional<String> reasonOfRefusal(String id) {
    return sql.sql("SELECT reason FROM message WHERE id = ? AND outcome = 'REFUSED'")
        .param(id)
        .query((row, n) -> encryption.text(row, "reason"))
        .optional();
  }

  /** PostgreSQL has stored U+FFFD for each U+0000. */
  private static boolean isSame(String stored, String reason) {
    return stored.replace('\0', '\uFFFD').equals(reason.replace('\0', '\uFFFD'));
  }

  /** The message with this id, or else the one that opened the referral with it. */
  public Optional<Bytes> body(String id) {
    return sql.sql(
            "SELECT body FROM message WHERE id = :id OR referral_id = :id ORDER BY step,"
                + " received_at LIMIT 1")
        .param("id", id)
        .query((row, n) -> encryption.unpack(row, "body"))
        .optional();
  }

  /** The referral of the message with this id. A referral's own id stands for itself. */
  public Optional<String> referralOf(String id) {
    return sql.sql(
            "SELECT referral_id FROM message WHERE (id = :id OR referral_id = :id) AND referral_id"
                + " IS NOT NULL LIMIT 1")
        .param("id", id)
        .query(String.class)
        .optional();
  }

  /** What the reader had to remark on each of a referral's messages. */
  public List<String> remarks(String referralId) {
    return sql
        .sql("SELECT remarks FROM message WHERE referral_id = ? ORDER BY received_at")
        .param(referralId)
        .query((row, n) -> encryption.list(row, "remarks"))
        .list()
        .stream()
        .flatMap(List::stream)
        .distinct()
        .toList();
  }

  /** The referrals that a refused message could each be about. */
  public List<String> candidates(String id) {
    return sql.sql("SELECT candidates FROM message WHERE id = ? AND outcome = 'REFUSED'")
        .param(id)
        .query(String.class)
        .optional()
        .map(TextListColumn::read)
        .orElse(List.of());
  }

  /**
   * Files a message that waited to be read under the referral that a person has made of it. False
   * if it no longer waits.
   */
  public boolean attach(String id, Referral referral) {
    markAsAbout(id, referral);
    return sql.sql(
                "UPDATE message SET outcome = 'TAKEN', referral_id = ?, step = 1, reason = 'A"
                    + " person has made a referral of it.' WHERE id = ? AND outcome = 'REFUSED' AND"
                    + " cause = 'UNSTRUCTURED'")
            .params(referral.id(), id)
            .update()
        == 1;
  }

  /**
   * For a refused message that has turned out to be about this referral. Whoever read it has read
   * of her.
   */
  public void markAsAbout(String id, Referral referral) {
    String patient = "patient_id = (SELECT patient_id FROM referral WHERE id = :referral)";
    Map<String, String> values = Map.of("id", id, "referral", referral.id());
    sql.sql("UPDATE message SET " + patient + " WHERE id = :id").params(values).update();
    sql.sql("UPDATE disclosure SET referral_id = :referral, " + patient + " WHERE message_id = :id")
        .params(values)
        .update();
  }

  /**
   * Reads the senders' ids from the messages of an earlier release, the newest first, and stops
   * after a while.
   */
  public void indexOlder() {
    Instant end = Instant.now().plus(INDEXING_TIME);
    while (Instant.now().isBefore(end) && !Thread.currentThread().isInterrupted()) {
      Map<String, String> found = new HashMap<>();
      sql.sql("SELECT id FROM message WHERE control_id IS NULL ORDER BY id DESC LIMIT 200")
          .query((row, n) -> row.getString("id"))
          .list()
          .forEach(
              id ->
                  sql.sql("SELECT format, body FROM message WHERE id = ?")
                      .param(id)
                      .query(
                          row -> {
                            found.put(
                                id,
                                ControlIds.of(
                                    Format.stored(row.getString("format")),
                                    encryption.unpack(row, "body").array()));
                          }));
      if (found.isEmpty()) {
        return;
      }
      database.run(
          () ->
              found.forEach(
                  (id, controlId) ->
                      sql.sql(
                              "UPDATE message SET control_id = ?, encrypted_control_id = ? WHERE id"
                                  + " = ?")
                          .params(
                              Arrays.asList(
                                  searchedForm(controlId), encryption.besideDigest(controlId), id))
                          .update()));
    }
  }

  public boolean dismiss(String id, String why) {
    return reasonOfRefusal(id)
        .filter(
            reason ->
                sql.sql(
                            "UPDATE message SET outcome = 'DISMISSED', reason = ? WHERE id = ? AND"
                                + " outcome = 'REFUSED'")
                        .params(encryption.encrypt(reason + " Dismissed: " + why), id)
                        .update()
                    == 1)
        .isPresent();
  }

  private void insert(
      IncomingMessage incoming,
      @Nullable String referralId,
      @Nullable Integer step,
      @Nullable Refusal refusal,
      List<String> remarks,
      Answer answer) {
    sql.sql(
            """
            INSERT INTO message (id, received_at, partner, format, origin, fingerprint, outcome, referral_id, step,
                                 cause, reason, remarks, answer_status, answer, body, candidates, control_id, encrypted_control_id, first_received_at)
            VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)
            """)
        .params(
            Arrays.asList(
                incoming.id(),
                incoming.at().toEpochMilli(),
                incoming.partner(),
                incoming.format().storedName(),
                encryption.encrypt(incoming.origin()),
                incoming.fingerprint(),
                refusal == null ? "TAKEN" : "REFUSED",
                referralId,
                step,
                refusal == null ? null : refusal.kind().name(),
                encryption.encrypt(refusal == null ? null : refusal.text()),
                encryption.encrypt(remarks),
                answer.status(),
                encryption.pack(answer.body()),
                encryption.pack(incoming.body()),
                TextListColumn.write(refusal == null ? List.of() : refusal.candidates()),
                searchedForm(incoming.controlId()),
                encryption.besideDigest(incoming.controlId()),
                incoming.firstAt() == null ? null : incoming.firstAt().toEpochMilli()))
        .update();
  }

  private String searchedForm(String controlId) {
    return encryption.isOn() ? digests.of(controlId.toLowerCase(Locale.ROOT)) : controlId;
  }

  private Optional<Answer> answer(JdbcClient.StatementSpec query) {
    return query
        .query(
            (row, n) -> new Answer(row.getInt("answer_status"), encryption.unpack(row, "answer")))
        .list()
        .stream()
        .findFirst();
  }
}
