package io.referralgateway.store.operations;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.TextListColumn;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Whatever waits for a person or keeps failing, as one list, oldest first. */
@Component
public final class HeldStore {
  /**
   * One thing that is stuck. A text is empty where it has none.
   *
   * @param kind no-recipient, held, retrying, to-read, refused or polling
   * @param number its referral's, or the name of a document's file
   * @param reason as it is stored
   * @param candidates the referrals that a refused message could each be about
   */
  public record Row(
      String id,
      String kind,
      String partner,
      Instant since,
      String referralId,
      String number,
      int tries,
      String reason,
      List<String> candidates) {
    /** For a referral without a recipient, the names that it gave. */
    public List<String> recipientNames() {
      return kind.equals("no-recipient") ? TextListColumn.read(reason) : List.of();
    }

    /** Why it is stuck, or those names. */
    public String detail() {
      return kind.equals("no-recipient") ? String.join(", ", recipientNames()) : reason;
    }
  }

  public static final List<String> KINDS =
      List.of("no-recipient", "held", "to-read", "refused", "retrying", "polling");

  private static final String ALL =
      """
      (SELECT id, 'no-recipient' AS kind, referrer AS partner, created_at AS since, id AS referral_id, COALESCE(encrypted_placer_id, placer_id) AS number, 0 AS tries,
         (SELECT recipient_names FROM revision WHERE referral_id = referral.id ORDER BY revision.number DESC LIMIT 1) AS detail,
         '[]' AS candidates
       FROM referral WHERE recipient IS NULL AND state = 'REQUESTED'
       UNION ALL
       SELECT id, 'held', partner, COALESCE(started_at, changed_at), referral_id, (SELECT COALESCE(encrypted_placer_id, placer_id) FROM referral WHERE referral.id = referral_id), tries, reason, '[]'
       FROM delivery WHERE state = 'HELD'
       UNION ALL
       SELECT id, 'retrying', partner, COALESCE(started_at, changed_at), referral_id, (SELECT COALESCE(encrypted_placer_id, placer_id) FROM referral WHERE referral.id = referral_id), tries, reason, '[]'
       FROM delivery WHERE state IN ('PENDING', 'UNKNOWN') AND reason IS NOT NULL
       UNION ALL
       SELECT id, CASE WHEN cause = 'UNSTRUCTURED' THEN 'to-read' ELSE 'refused' END, partner, received_at, NULL,
        CASE WHEN cause = 'UNSTRUCTURED' AND format = 'HL7V2' THEN COALESCE(encrypted_control_id, control_id) END, 0, reason, candidates
       FROM message WHERE outcome = 'REFUSED'
       UNION ALL
       SELECT 'poll.' || partner, 'polling', partner, since, NULL, NULL, tries, reason, '[]' FROM poll_failure) AS stuck
      """;

  private final JdbcClient sql;
  private final Encryption encryption;

  public HeldStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /** An empty kind or partner stands for any. */
  public List<Row> list(String kind, String partner, int offset, int limit) {
    return sql.sql(
            "SELECT * FROM "
                + ALL
                + "WHERE ? IN ('', kind) AND ? IN ('', partner) ORDER BY since, id LIMIT ? OFFSET"
                + " ?")
        .params(kind, partner, limit, offset)
        .query(
            (row, n) ->
                new Row(
                    row.getString("id"),
                    row.getString("kind"),
                    row.getString("partner"),
                    PagedQuery.time(row, "since"),
                    PagedQuery.text(row, "referral_id"),
                    encryption.textOrAsStored(row, "number"),
                    row.getInt("tries"),
                    encryption.text(row, "detail"),
                    TextListColumn.read(row.getString("candidates"))))
        .list();
  }

  /** How many will not move without one. */
  public int waitingForAPerson() {
    return waitingByPartner().values().stream().mapToInt(Integer::intValue).sum();
  }

  /** The same for each partner that has any. */
  public Map<String, Integer> waitingByPartner() {
    return sql
        .sql(
            "SELECT partner, COUNT(*) FROM "
                + ALL
                + "WHERE kind NOT IN ('retrying', 'polling') GROUP BY partner")
        .query((row, n) -> Map.entry(row.getString(1), row.getInt(2)))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  /** How many there are of each kind. */
  public Map<String, Integer> counts(String partner) {
    return sql
        .sql("SELECT kind, COUNT(*) AS n FROM " + ALL + "WHERE ? IN ('', partner) GROUP BY kind")
        .param(partner)
        .query((row, n) -> Map.entry(row.getString("kind"), row.getInt("n")))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }
}
