package io.referralgateway.store.message;

import io.referralgateway.referral.Format;
import io.referralgateway.store.Page;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Packed;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.SearchDigests;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.text.Bytes;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Instant;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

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
      boolean unstructured) {
    public boolean waitsToBeRead() {
      return unstructured && outcome.equals("REFUSED");
    }

    /**
     * Whether it is a PDF or a picture that came where HL7 v2 comes. Its control id is its file's
     * name.
     */
    public boolean isScan() {
      return unstructured && format == Format.HL7V2;
    }

    public String standing() {
      return waitsToBeRead() ? "to read" : outcome.toLowerCase(Locale.ROOT);
    }
  }

  private static final String SELECT =
      """
      SELECT id, received_at, partner, format, origin, outcome, referral_id, step, reason, remarks, control_id, encrypted_control_id, cause, %s,
        (SELECT patient FROM referral WHERE referral.id = referral_id) AS patient
      FROM message
      """
          .formatted(Packed.selectLength("body"));

  private static final String HAS_CONTROL_ID =
      "LOWER(control_id) IN (?, LOWER(?)) AND control_id IS NOT NULL";
  private static final int MOST_WORDS = 6;

  private final JdbcClient sql;
  private final ReferralIndex index;
  private final Encryption encryption;
  private final SearchDigests digests;

  public MessageSearch(Database database) {
    this.sql = database.sql();
    this.index = new ReferralIndex(database);
    this.encryption = database.encryption();
    this.digests = database.digests();
  }

  /**
   * The text is a message's id, the id that its sender gave it, or words of its referral. Words
   * give the newest referral's messages first, and before those the latest that were not taken.
   */
  public Page<Row> find(
      String text, String partner, String outcome, TimeSpan received, String position, int size) {
    PagedQuery query = filtered(text, partner, outcome, received);
    PagedQuery.Order byTime = PagedQuery.Order.byTime("received_at");
    List<String> words = ReferralIndex.words(text).limit(MOST_WORDS).toList();
    if (words.isEmpty()) {
      return query.page(byTime, position, size, (row, n) -> row(row));
    }
    if (byId(text.strip()).isPresent()) {
      return query.where("id = ?", text.strip()).page(byTime, position, size, (row, n) -> row(row));
    }
    String controlId = ControlIds.normal(text);
    // SQLite's LOWER knows only ASCII, so the value as it is stands beside its digest.
    List<String> controlIds = List.of(digests.of(controlId.toLowerCase(Locale.ROOT)), controlId);
    if (sql.sql("SELECT 1 FROM message WHERE " + HAS_CONTROL_ID + " LIMIT 1")
        .params(controlIds)
        .query(ResultSet::next)) {
      // The same word may be a referral's number, or a patient's.
      ReferralIndex.TermCondition same = index.is(String.join(" ", words));
      return query
          .where(
              "id IN (SELECT id FROM message WHERE "
                  + HAS_CONTROL_ID
                  + " UNION SELECT message.id FROM referral_term JOIN message ON"
                  + " message.referral_id = referral_term.referral_id WHERE "
                  + same.sql()
                  + " UNION SELECT message_id FROM message_term WHERE "
                  + same.sql()
                  + ")",
              Stream.of(controlIds, same.values(), same.values()).flatMap(List::stream).toArray())
          .page(byTime, position, size, (row, n) -> row(row));
    }
    PagedQuery notTaken = filtered(text, partner, outcome, received);
    words.stream()
        .map(index::beginsWith)
        .forEach(
            begins ->
                notTaken.where(
                    "id IN (SELECT message_id FROM message_term WHERE " + begins.sql() + ")",
                    begins.values().toArray()));
    if (!outcome.matches("TAKEN|")) {
      return notTaken.page(byTime, position, size, (row, n) -> row(row));
    }
    index.require(query, "message.referral_id", text);
    Page<Row> taken =
        query.page(PagedQuery.Order.byId("referral_id"), position, size, (row, n) -> row(row));
    List<Row> refused =
        position.isEmpty()
            ? notTaken.page(byTime, "", size, (row, n) -> row(row)).rows()
            : List.of();
    return new Page<>(
        Stream.concat(refused.stream(), taken.rows().stream()).toList(), taken.next());
  }

  private PagedQuery filtered(String text, String partner, String outcome, TimeSpan received) {
    PagedQuery query =
        new PagedQuery(sql, SELECT)
            .ifGiven(partner, ReferralIndex.besides(text, "partner") + " = ?")
            .during("received_at", received);
    if (Set.of("SUPERSEDED", "DISMISSED").contains(outcome)) {
      query.where("outcome IN ('SUPERSEDED', 'DISMISSED')"); // Only so is their index used.
    }
    return outcome.equals("REFUSED")
        ? query.where("outcome = 'REFUSED'")
        : query.ifGiven(outcome, "outcome = ?");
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

  /** Who among a partner's staff made each step of a referral that was made with a form. */
  public Map<Integer, String> staffOf(String referralId, String partner) {
    Map<Integer, String> names = new HashMap<>();
    sql.sql(
            """
            SELECT message.step, body FROM message JOIN step ON step.referral_id = message.referral_id AND step.number = message.step
            WHERE message.referral_id = ? AND partner || '' = ? AND format = 'INBOX' AND received_at <= step.at ORDER BY received_at
            """)
        .params(referralId, partner)
        .query(
            row -> {
              names.putIfAbsent(
                  row.getInt("step"),
                  JsonMapper.shared()
                      .readTree(encryption.unpack(row, "body").array())
                      .path("by")
                      .asString(""));
            });
    return names;
  }

  public Bytes answer(String id) {
    return sql.sql("SELECT answer FROM message WHERE id = ?")
        .param(id)
        .query((row, n) -> encryption.unpack(row, "answer"))
        .single();
  }

  private Row row(ResultSet row) throws SQLException {
    return new Row(
        row.getString("id"),
        PagedQuery.time(row, "received_at"),
        row.getString("partner"),
        Format.stored(row.getString("format")),
        encryption.text(row, "origin"),
        row.getString("outcome"),
        PagedQuery.text(row, "referral_id"),
        row.getInt("step"),
        encryption.text(row, "patient"),
        encryption.text(row, "reason"),
        encryption.list(row, "remarks"),
        Packed.length(row),
        encryption.searchedText(row, "control_id"),
        "UNSTRUCTURED".equals(row.getString("cause")));
  }
}
