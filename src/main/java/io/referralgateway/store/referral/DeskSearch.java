package io.referralgateway.store.referral;

import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.store.Page;
import io.referralgateway.store.database.Database;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The referrals of one desk. A recipient has only those that have reached it. */
@Component
public final class DeskSearch {
  /**
   * One line of a desk's list.
   *
   * @param seen the last step that the desk has seen
   * @param unseen the other side has done something since
   * @param undelivered something that the desk has sent waits for an operator
   * @param notPassedOn its referrer has changed or cancelled it, and an onward referral is as it
   *     was
   * @param owner empty if nobody has taken it
   */
  public record Line(
      ReferralSearch.Row row,
      int seen,
      boolean unseen,
      boolean undelivered,
      boolean notPassedOn,
      String owner) {
    public Line describing(Referral shown) {
      return new Line(row.describing(shown), seen, unseen, undelivered, notPassedOn, owner);
    }
  }

  /** News that nobody has looked at stops needing attention so long after a referral has closed. */
  private static final Duration RECENT = Duration.ofDays(30);

  private final Database database;
  private final JdbcClient sql;

  public DeskSearch(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  /** An empty owner stands for anybody. */
  public Page<Line> find(
      Desk desk, ReferralSearch.Criteria criteria, String owner, String position, int size) {
    return ReferralSearch.query(database, columns(desk), criteria)
        .where(at(desk, criteria.text()), desk.partner())
        .ifGiven(owner, desk.party().words() + "_owner = ?")
        .page(ReferralSearch.order(criteria), position, size, (row, n) -> line(desk, row));
  }

  /** If there are more than the limit, those with news and the urgent ones are among them. */
  public List<Line> needingAttention(Desk desk, Map<String, TimeLimits> limits, int limit) {
    return attention(
            columns(desk),
            desk,
            limits,
            " ORDER BY unseen DESC, undelivered DESC, urgent DESC, created_at LIMIT " + limit)
        .query((row, n) -> line(desk, row))
        .list();
  }

  public int countNeedingAttention(Desk desk, Map<String, TimeLimits> limits) {
    return attention("COUNT(*)", desk, limits, "").query(Integer.class).single();
  }

  /** An empty owner stands for anybody. */
  public Map<State, Integer> counts(Desk desk, String owner) {
    return sql
        .sql(
            "SELECT state, COUNT(*) AS n FROM referral WHERE %s AND ? IN ('', %s_owner) GROUP BY state"
                .formatted(at(desk, ""), desk.party().words()))
        .params(desk.partner(), owner)
        .query((row, n) -> Map.entry(State.valueOf(row.getString("state")), row.getInt("n")))
        .list()
        .stream()
        .collect(Collectors.toMap(Map.Entry::getKey, Map.Entry::getValue));
  }

  private JdbcClient.StatementSpec attention(
      String columns, Desk desk, Map<String, TimeLimits> limits, String order) {
    return sql.sql(
            "SELECT %s FROM referral WHERE %s AND (closed_at IS NULL OR changed_at > ?) AND (%s OR %s OR %s OR %s OR %s)%s"
                .formatted(
                    columns,
                    at(desk, ""),
                    desk.isSent() ? "1 = 0" : "state IN ('REQUESTED', 'CANCEL_REQUESTED')",
                    unseen(desk),
                    undelivered(desk),
                    notPassedOn(desk),
                    ReferralSearch.overdue(limits),
                    order))
        .params(desk.partner(), Instant.now().minus(RECENT).toEpochMilli())
        .params(ReferralSearch.valuesOf(limits).toList());
  }

  private static String at(Desk desk, String text) {
    return ReferralIndex.besides(text, desk.party().words())
        + " = ?"
        + (desk.isSent() ? "" : " AND shown_step IS NOT NULL");
  }

  private static String columns(Desk desk) {
    return "%s, CASE WHEN %s THEN 1 ELSE 0 END AS unseen, CASE WHEN %s THEN 1 ELSE 0 END AS undelivered, CASE WHEN %s THEN 1 ELSE 0 END AS not_passed_on"
        .formatted(ReferralSearch.COLUMNS, unseen(desk), undelivered(desk), notPassedOn(desk));
  }

  private static String unseen(Desk desk) {
    return "EXISTS (SELECT 1 FROM step WHERE referral_id = referral.id AND "
        + (desk.isSent()
            ? "number > referrer_seen AND kind IN ('REPORTED', 'CANCELLATION_SETTLED',"
                + " 'ABANDONED', 'PATIENT_ANSWERED'))"
            : "number > recipient_seen AND number <= shown_step AND kind IN ('CHANGED',"
                + " 'CANCELLATION_ASKED', 'CONSENT_WITHDRAWN', 'PATIENT_ANSWERED'))");
  }

  private static String undelivered(Desk desk) {
    return "(id IN (SELECT referral_id FROM delivery WHERE delivery.state = 'HELD' AND kind = 'CONTENT' AND party = '%s') OR (recipient IS NULL AND closed_at IS NULL))"
        .formatted(desk.party().other());
  }

  private static String notPassedOn(Desk desk) {
    return desk.isSent()
        ? "1 = 0"
        : """
        EXISTS (SELECT 1 FROM referral onward JOIN step ON step.referral_id = onward.first_id
          WHERE onward.referrer = referral.recipient AND onward.first_id = referral.id AND onward.first_id IS NOT NULL
          AND onward.closed_at IS NULL AND onward.state <> 'CANCEL_REQUESTED' AND step.number > onward.first_step
          AND step.number <= referral.shown_step AND step.kind IN ('CHANGED', 'CANCELLATION_ASKED'))
        """;
  }

  private Line line(Desk desk, ResultSet row) throws SQLException {
    String side = desk.party().words();
    return new Line(
        ReferralSearch.row(row, database.encryption()),
        row.getInt(side + "_seen"),
        row.getInt("unseen") == 1,
        row.getInt("undelivered") == 1,
        row.getInt("not_passed_on") == 1,
        row.getString(side + "_owner"));
  }
}
