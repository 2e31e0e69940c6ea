package io.referralgateway.store.referral;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.need.Screening;
import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.text.Texts;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/** Screenings, each under the id of the message that brought it. */
@Component
public final class ScreeningStore {

  /**
   * One screening.
   *
   * @param desk the partner at which it waits
   * @param made by need, the id of the referral that a person has made
   */
  public record Row(
      String id,
      String sender,
      String desk,
      String patientId,
      Instant at,
      boolean closed,
      Content content,
      Map<String, String> made) {}

  /** The same answers within this time are a resend. */
  private static final Duration RESENT_WITHIN = Duration.ofDays(1);

  private final Database database;
  private final JdbcClient sql;
  private final Encryption encryption;

  ScreeningStore(Database database) {
    this.database = database;
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /** Empty for one that is here already. */
  public Optional<Row> add(
      String messageId, String sender, String desk, Screening screening, Instant now) {
    String fingerprint = Digest.of(sender, screening.content().json());
    database.lock("screening", fingerprint);
    String patientId =
        new PatientStore(database)
            .identify(PatientIdentity.of(screening.content().patient(), sender), Optional.empty());
    Optional<String> earlier =
        sql.sql(
                "SELECT patient_id FROM screening WHERE fingerprint = ? AND (closed_at IS NULL OR"
                    + " at > ?) LIMIT 1")
            .params(fingerprint, now.minus(RESENT_WITHIN).toEpochMilli())
            .query(String.class)
            .optional();
    earlier.ifPresent(same -> new PatientStore(database).link(patientId, same));
    boolean waits = screening.waits() && earlier.isEmpty();
    sql.sql("UPDATE message SET patient_id = ? WHERE id = ?").params(patientId, messageId).update();
    sql.sql("INSERT INTO screening VALUES (?, ?, ?, ?, ?, ?, ?, ?, '')")
        .params(
            Arrays.asList(
                messageId,
                fingerprint,
                sender,
                waits ? desk : sender,
                patientId,
                now.toEpochMilli(),
                waits ? null : now.toEpochMilli(),
                encryption.encrypt(screening.content().json())))
        .update();
    return byId(messageId).filter(unused -> waits);
  }

  /** Within a write, it is locked. */
  public Optional<Row> byId(String id) {
    database.lock("screening", id);
    return sql.sql("SELECT * FROM screening WHERE id = ?")
        .param(id)
        .query((row, n) -> row(row))
        .optional();
  }

  /** The oldest first, from behind that id. */
  public List<Row> waitingAt(String desk, String after, int most) {
    return sql.sql(
            "SELECT * FROM screening WHERE desk = ? AND id > ? AND closed_at IS NULL ORDER BY id"
                + " LIMIT ?")
        .params(desk, after, most)
        .query((row, n) -> row(row))
        .list();
  }

  /** For each desk that has any, how many wait that came in that time. */
  public Map<String, Integer> waiting(TimeSpan came) {
    return sql
        .sql(
            "SELECT desk, COUNT(*) FROM screening WHERE closed_at IS NULL AND at >= ? AND at < ?"
                + " GROUP BY desk")
        .params(came.from().toEpochMilli(), came.until().toEpochMilli())
        .query((row, n) -> Map.entry(row.getString(1), row.getInt(2)))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  public void returnToSender(String id) {
    sql.sql("UPDATE screening SET desk = sender WHERE id = ?").param(id).update();
  }

  public void saveMade(String id, Map<String, String> made) {
    sql.sql("UPDATE screening SET made = ? WHERE id = ?")
        .params(encryption.encrypt(JsonMapper.shared().writeValueAsString(made)), id)
        .update();
  }

  public void close(String id, Instant now) {
    sql.sql("UPDATE screening SET closed_at = ? WHERE id = ? AND closed_at IS NULL")
        .params(now.toEpochMilli(), id)
        .update();
  }

  private Row row(ResultSet row) throws SQLException {
    return new Row(
        row.getString("id"),
        row.getString("sender"),
        row.getString("desk"),
        row.getString("patient_id"),
        PagedQuery.time(row, "at"),
        row.getObject("closed_at") != null,
        new Content(encryption.text(row, "content")),
        JsonMapper.shared()
            .readValue(
                Texts.first(encryption.text(row, "made"), "{}"),
                new TypeReference<Map<String, String>>() {}));
  }
}
