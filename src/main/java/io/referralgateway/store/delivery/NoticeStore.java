package io.referralgateway.store.delivery;

import com.google.common.collect.Comparators;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Step;
import io.referralgateway.store.database.Database;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Gathers a partner's e-mail notices, so that a burst of events makes one e-mail. */
@Component
public final class NoticeStore {
  /** What one notice is about. {@code asked} is the format of the request. */
  public record Notice(String referralId, Party party, Step.Kind kind, Format asked) {}

  private static final Duration LONGEST_WAIT = Duration.ofMinutes(5);
  private static final String OPEN =
      "partner = :partner AND "
          + DeliveryLane.Kind.EMAIL.condition()
          + " AND state IN ('PENDING', 'UNKNOWN')";

  private final Database database;
  private final JdbcClient sql;
  private final DeliveryQueue queue;

  NoticeStore(Database database, DeliveryQueue queue) {
    this.database = database;
    this.sql = database.sql();
    this.queue = queue;
  }

  /** Has the partner's notices wait for further ones, unless the first has waited long enough. */
  public void awaitMore(String partner, Duration quiet, Instant now) {
    Instant first =
        sql.sql("SELECT due_at FROM delivery WHERE " + OPEN + " ORDER BY due_at LIMIT 1")
            .param("partner", partner)
            .query(Long.class)
            .optional()
            .map(Instant::ofEpochMilli)
            .orElse(now);
    queue.retryAfter(
        new DeliveryLane(partner, DeliveryLane.Kind.EMAIL),
        Comparators.min(now.plus(quiet), first.plus(LONGEST_WAIT)));
  }

  /**
   * Makes this notice stand for each that waits beside it, on this try and on any later one. One
   * that another has gathered gathers none.
   */
  public void gatherUnder(Delivery lead) {
    Map<String, Object> values =
        Map.of("partner", lead.partner(), "id", lead.id(), "now", Instant.now().toEpochMilli());
    database.run(
        () -> {
          database.lock("notices", lead.partner());
          if (sql.sql("UPDATE delivery SET written = 1 WHERE id = :id AND state = 'UNKNOWN'")
                  .params(values)
                  .update()
              == 1) {
            sql.sql(
                    "UPDATE delivery SET state = 'SUPERSEDED', message_id = :id, changed_at = :now"
                        + " WHERE "
                        + OPEN
                        + " AND written = 0")
                .params(values)
                .update();
          }
        });
  }

  /** Those that this one stands for, itself included. None if another stands for it. */
  public List<Notice> under(Delivery lead) {
    return sql.sql(
            """
            SELECT gathered.referral_id, gathered.party, step.kind, revision.format
            FROM (SELECT * FROM delivery WHERE id = :id AND message_id IS NULL
              UNION ALL SELECT * FROM delivery WHERE message_id = :id) AS gathered
            JOIN step ON step.referral_id = gathered.referral_id AND step.number = gathered.step
            JOIN revision ON revision.referral_id = step.referral_id AND revision.number = step.revision
            ORDER BY gathered.id
            """)
        .param("id", lead.id())
        .query(
            (row, n) ->
                new Notice(
                    row.getString("referral_id"),
                    Party.valueOf(row.getString("party")),
                    Step.Kind.valueOf(row.getString("kind")),
                    Format.stored(row.getString("format"))))
        .list();
  }
}
