package io.referralgateway.store.delivery;

import io.referralgateway.store.database.Database;
import java.time.Instant;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * What is known of a mail after a server has taken it. Its delivery stays of unknown outcome, and
 * is due again when the wait for the MDN ends.
 */
@Component
public final class MdnStore {
  /** What has come back since the last send. */
  public enum Mdn {
    /** The mail is not out. */
    NONE,
    AWAITED,
    PROCESSED,
    FAILED
  }

  /** {@code sends} counts since the last release from a hold. */
  public record Tracking(int sends, Mdn mdn) {}

  private final JdbcClient sql;

  public MdnStore(Database database) {
    this.sql = database.sql();
  }

  public Tracking of(Delivery delivery) {
    return sql.sql("SELECT sends, mdn FROM delivery WHERE id = ?")
        .param(delivery.id())
        .query((row, n) -> new Tracking(row.getInt("sends"), Mdn.valueOf(row.getString("mdn"))))
        .single();
  }

  /** Records that the mail was sent. An MDN that has arrived even before this is kept. */
  public void sent(Delivery delivery, Instant waitEnd, Instant now) {
    sql.sql("UPDATE delivery SET sends = sends + 1 WHERE id = ?").param(delivery.id()).update();
    sql.sql(
            """
            UPDATE delivery SET due_at = ?, changed_at = ?, mdn = CASE WHEN mdn = 'NONE' THEN 'AWAITED' ELSE mdn END
            WHERE id = ? AND state = 'UNKNOWN'
            """)
        .params(waitEnd.toEpochMilli(), now.toEpochMilli(), delivery.id())
        .update();
  }

  public void set(Delivery delivery, Mdn mdn) {
    sql.sql("UPDATE delivery SET mdn = ? WHERE id = ?").params(mdn.name(), delivery.id()).update();
  }

  /** Forgets what was known of the last send. A mail that has had no MDN gets the reason. */
  public void beginAgain(Delivery delivery, String unconfirmed) {
    sql.sql(
            "UPDATE delivery SET reason = CASE WHEN mdn = 'AWAITED' THEN ? ELSE reason END, mdn ="
                + " 'NONE' WHERE id = ? AND state = 'UNKNOWN' AND mdn IN ('AWAITED', 'FAILED')")
        .params(unconfirmed, delivery.id())
        .update();
  }

  /** A HISP reports on each Message-ID only once, so the count goes into the next one. */
  public void bounced(Delivery delivery) {
    sql.sql("UPDATE delivery SET mdn = 'FAILED', bounces = bounces + 1 WHERE id = ?")
        .param(delivery.id())
        .update();
  }

  public int bounces(Delivery delivery) {
    return sql.sql("SELECT bounces FROM delivery WHERE id = ?")
        .param(delivery.id())
        .query(Integer.class)
        .single();
  }
}
