package io.referralgateway.store.delivery;

import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Packed;
import io.referralgateway.store.database.PagedQuery;
import io.referralgateway.store.database.TextListColumn;
import java.time.Instant;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * What is kept of a delivery for a person to read: its tries, and what its writer and the validator
 * had to say.
 */
@Component
public final class DeliveryLog {
  /** The result may quote the partner. */
  public record Try(int number, Instant at, String result) {}

  /** A try on a partner's page. The referral's id may be empty. */
  public record PartnerTry(Instant at, String referralId, boolean failed, String result) {}

  /** {@code size} is that of what was written, or 0. */
  public record Notes(List<String> remarks, List<String> findings, long size) {}

  /** A long outage makes thousands of tries that are all alike. */
  private static final int FIRST_KEPT = 5;

  private static final int LAST_KEPT = 10;
  private static final int MOST_FINDINGS = 100;

  private final JdbcClient sql;
  private final Encryption encryption;

  public DeliveryLog(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  public void addTry(Delivery delivery, boolean failed, String result, Instant now) {
    int number =
        sql.sql("SELECT COALESCE(MAX(number), 0) + 1 FROM delivery_try WHERE delivery_id = ?")
            .param(delivery.id())
            .query(Integer.class)
            .single();
    sql.sql(
            "INSERT INTO delivery_try (delivery_id, number, at, result, failed_for) VALUES (?, ?,"
                + " ?, ?, ?)")
        .params(
            Arrays.asList(
                delivery.id(),
                number,
                now.toEpochMilli(),
                encryption.encrypt(result),
                failed ? delivery.partner() : null))
        .update();
    if (number > FIRST_KEPT + LAST_KEPT) {
      sql.sql("DELETE FROM delivery_try WHERE delivery_id = ? AND number = ?")
          .params(delivery.id(), number - LAST_KEPT)
          .update();
    }
  }

  public void saveFindings(Delivery delivery, List<Finding> findings) {
    List<String> lines =
        findings.stream()
            .sorted(Comparator.comparing(finding -> !finding.isError()))
            .map(finding -> StringUtils.abbreviate(finding.line(), 1000))
            .distinct()
            .limit(MOST_FINDINGS)
            .toList();
    Packed.Text text = encryption.encrypt(Packed.of(TextListColumn.write(lines)));
    sql.sql("UPDATE delivery SET findings = ?, packed_findings = ? WHERE id = ?")
        .params(Arrays.asList(text.plain(), text.packed(), delivery.id()))
        .update();
  }

  /** For a delivery that has no payload. */
  public void saveRemarks(Delivery delivery, List<String> remarks) {
    sql.sql("UPDATE delivery SET remarks = ? WHERE id = ?")
        .params(encryption.encrypt(remarks), delivery.id())
        .update();
  }

  public List<Try> tries(Delivery delivery) {
    return sql.sql("SELECT * FROM delivery_try WHERE delivery_id = ? ORDER BY number")
        .param(delivery.id())
        .query(
            (row, n) ->
                new Try(
                    row.getInt("number"),
                    PagedQuery.time(row, "at"),
                    encryption.text(row, "result")))
        .list();
  }

  /**
   * A partner's last tries that failed, or its last deliveries that were made, the newest first.
   */
  public List<PartnerTry> lastTries(String partner, boolean failed, int most) {
    return sql.sql(
            failed
                ? "SELECT at, result, referral_id FROM delivery_try JOIN delivery ON id ="
                    + " delivery_id WHERE failed_for = ? ORDER BY at DESC LIMIT ?"
                : "SELECT changed_at AS at, 'delivered' AS result, referral_id FROM delivery WHERE"
                    + " partner = ? AND state = 'DELIVERED' ORDER BY changed_at DESC LIMIT ?")
        .params(partner, most)
        .query(
            (row, n) ->
                new PartnerTry(
                    PagedQuery.time(row, "at"),
                    PagedQuery.text(row, "referral_id"),
                    failed,
                    encryption.text(row, "result")))
        .list();
  }

  public Notes notes(Delivery delivery) {
    return sql.sql(
            "SELECT remarks, findings, packed_findings, "
                + Packed.selectLength("payload")
                + " FROM delivery WHERE id = ?")
        .param(delivery.id())
        .query(
            (row, n) ->
                new Notes(
                    encryption.list(row, "remarks"),
                    TextListColumn.read(encryption.unpackText(row, "findings")),
                    Packed.length(row)))
        .single();
  }
}
