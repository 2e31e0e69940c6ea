package io.referralgateway.store.message;

import io.referralgateway.referral.Format;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Packed;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.TextListColumn;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.text.Bytes;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The messages that came in, for reading. */
@Component
public final class MessageSearch {
  /** A message without its bytes. A text is empty where it has none, and the step 0. */
  public record Row(
      String id,
      Instant at,
      String partner,
      Format format,
      String origin,
      String outcome,
      String referralId,
      int step,
      String patient,
      String reason,
      List<String> remarks,
      long size,
      String controlId,
      boolean waitsToBeRead) {}

  private static final String SELECT =
      """
      SELECT id, received_at, partner, format, origin, outcome, referral_id, step, reason, remarks, control_id, cause, %s,
        (SELECT patient FROM referral WHERE referral.id = referral_id) AS patient
      FROM message
      """
          .formatted(Packed.selectLength("body"));

  private final JdbcClient sql;

  public MessageSearch(Database database) {
    this.sql = database.sql();
  }

  /**
   * The text is a message's id, the id that its sender gave it, or words of its referral. Words
   * give the newest referral's messages first.
   */
  public Page<Row> find(
      String text, String partner, String outcome, TimeSpan received, String position, int size) {
    PagedQuery query =
        new PagedQuery(sql, SELECT)
            .ifGiven(partner, ReferralIndex.besides(text, "partner") + " = ?")
            .during("received_at", received);

    if (Set.of("SUPERSEDED", "DISMISSED").contains(outcome)) {
      query.where("outcome IN ('SUPERSEDED', 'DISMISSED')"); // Only so is their index used.
    }
    if (outcome.equals("REFUSED")) {
      query.where("outcome = 'REFUSED'");
    } else {
      query.ifGiven(outcome, "outcome = ?");
    }
    boolean isId = !text.isBlank() && byId(text.strip()).isPresent();
    String controlId = ControlIds.normal(text);
    boolean isControlId =
        !isId
            && !controlId.isEmpty()
            && sql.sql("SELECT 1 FROM message WHERE control_id = ? LIMIT 1")
                .param(controlId)
                .query(Integer.class)
                .optional()
                .isPresent();
    boolean byWords = !isId && !isControlId && ReferralIndex.words(text).findAny().isPresent();
    if (byWords) {
      new ReferralIndex(sql).require(query, "message.referral_id", text);
    } else if (isId) {
      query.where("id = ?", text.strip());
    } else if (isControlId) {
      // A sender may use a referral's number as a control id too, and then the referral's other
      // messages are wanted as well.
      query.where(
          "id IN (SELECT id FROM message WHERE control_id = ? UNION SELECT message.id FROM referral"
              + " JOIN message ON referral_id = referral.id WHERE placer_id = ?)",
          controlId,
          controlId);
    }
    return query.page(
        byWords ? PagedQuery.Order.byId("referral_id") : PagedQuery.Order.byTime("received_at"),
        position,
        size,
        (row, n) -> row(row));
  }

  public Optional<Row> byId(String id) {
    return sql.sql(SELECT + "WHERE id = ?").param(id).query((row, n) -> row(row)).optional();
  }

  public List<Row> ofReferral(String referralId) {
    return sql.sql(SELECT + "WHERE referral_id = ? ORDER BY received_at")
        .param(referralId)
        .query((row, n) -> row(row))
        .list();
  }

  public Bytes answer(String id) {
    return sql.sql("SELECT answer FROM message WHERE id = ?")
        .param(id)
        .query((row, n) -> Packed.bytes(row, "answer"))
        .single();
  }

  private static Row row(ResultSet row) throws SQLException {
    return new Row(
        row.getString("id"),
        PagedQuery.time(row, "received_at"),
        row.getString("partner"),
        Format.stored(row.getString("format")),
        row.getString("origin"),
        row.getString("outcome"),
        PagedQuery.text(row, "referral_id"),
        row.getInt("step"),
        PagedQuery.text(row, "patient"),
        PagedQuery.text(row, "reason"),
        TextListColumn.read(row.getString("remarks")),
        Packed.length(row),
        PagedQuery.text(row, "control_id"),
        row.getString("outcome").equals("REFUSED")
            && "UNSTRUCTURED".equals(row.getString("cause")));
  }
}
