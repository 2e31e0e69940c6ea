package io.referralgateway.store.operations;

import com.google.common.collect.Iterables;
import io.referralgateway.partner.TimeLimits;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.ObjectUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Counts for the overview, the metrics and the alerts. */
@Component
public final class Statistics {
  /**
   * How it goes with one partner.
   *
   * @param received since the time that was asked for, as are the deliveries made
   * @param backlog deliveries that are open, held ones aside
   * @param oldestWaiting since when the oldest of those has waited, unless it only awaits its MDN
   */
  public record Traffic(
      int received,
      int delivered,
      int backlog,
      int failing,
      int held,
      @Nullable Instant oldestWaiting,
      @Nullable Instant lastReceived,
      @Nullable Instant lastDelivered,
      @Nullable Instant pausedSince) {}

  /** A partner's traffic, and how many of its referrals are past each of its time limits. */
  public record Standing(Traffic traffic, int unanswered, int quiet) {}

  private static final int PARTNERS_IN_A_QUERY = 250;

  private final JdbcClient sql;

  public Statistics(Database database) {
    this.sql = database.sql();
  }

  /** For each of these partners, by its id. */
  public Map<String, Standing> standings(Map<String, TimeLimits> partners, Instant since) {
    Map<String, Standing> found = new HashMap<>();
    for (List<Map.Entry<String, TimeLimits>> some :
        Iterables.partition(partners.entrySet(), PARTNERS_IN_A_QUERY)) {
      sql.sql(
              """
              WITH asked (name, since, made_before, quiet_before) AS (VALUES %s)
              SELECT name, COUNT(waiting.id) AS backlog, COUNT(waiting.reason) AS failing,
                MIN(CASE WHEN waiting.mdn IN ('NONE', 'FAILED') THEN COALESCE(waiting.started_at, waiting.changed_at) END) AS oldest,
                (SELECT COUNT(*) FROM message WHERE partner = name AND received_at >= asked.since) AS received,
                (SELECT MAX(received_at) FROM message WHERE partner = name) AS last_received,
                (SELECT MAX(last_at) FROM passed_over WHERE partner = name) AS last_passed_over,
                (SELECT COUNT(*) FROM delivery WHERE partner = name AND state = 'DELIVERED' AND changed_at >= asked.since) AS delivered,
                (SELECT MAX(changed_at) FROM delivery WHERE partner = name AND state = 'DELIVERED') AS last_delivered,
                (SELECT COUNT(*) FROM delivery WHERE partner = name AND state = 'HELD') AS held,
                (SELECT pause.since FROM pause WHERE partner = name) AS paused,
                (SELECT COUNT(*) FROM referral WHERE state = 'REQUESTED' AND recipient = name AND created_at < made_before) AS unanswered,
                (SELECT COUNT(*) FROM referral WHERE recipient = name AND quiet_since < quiet_before) AS quiet
              FROM asked LEFT JOIN delivery waiting ON waiting.partner = name AND waiting.state IN ('PENDING', 'UNKNOWN')
              GROUP BY name, asked.since, made_before, quiet_before
              """
                  .formatted(String.join(", ", Collections.nCopies(some.size(), "(?, ?, ?, ?)"))))
          .params(
              some.stream()
                  .<Object>flatMap(
                      each ->
                          Stream.of(
                              each.getKey(),
                              since.toEpochMilli(),
                              each.getValue().madeBefore().toEpochMilli(),
                              each.getValue().quietBefore().toEpochMilli()))
                  .toList())
          .query(
              row -> {
                found.put(row.getString("name"), standing(row));
              });
    }
    return found;
  }

  private static Standing standing(ResultSet row) throws SQLException {
    return new Standing(
        new Traffic(
            row.getInt("received"),
            row.getInt("delivered"),
            row.getInt("backlog"),
            row.getInt("failing"),
            row.getInt("held"),
            ifAny(row, "oldest"),
            ObjectUtils.max(ifAny(row, "last_received"), ifAny(row, "last_passed_over")),
            ifAny(row, "last_delivered"),
            ifAny(row, "paused")),
        row.getInt("unanswered"),
        row.getInt("quiet"));
  }

  /** Whether the partner sent that many messages after one time and up to another. */
  public boolean hasSent(String partner, int count, Instant after, Instant until) {
    return sql.sql(
                "SELECT COUNT(*) FROM (SELECT 1 FROM message WHERE partner = ? AND received_at > ?"
                    + " AND received_at <= ? LIMIT ?) AS some_of_them")
            .params(partner, after.toEpochMilli(), until.toEpochMilli(), count)
            .query(Integer.class)
            .single()
        == count;
  }

  /** The states of the referrals made since then. */
  public Map<State, Integer> states(Instant since) {
    return sql
        .sql("SELECT state, COUNT(*) AS n FROM referral WHERE created_at >= ? GROUP BY state")
        .param(since.toEpochMilli())
        .query((row, n) -> Map.entry(State.valueOf(row.getString("state")), row.getInt("n")))
        .list()
        .stream()
        .collect(
            Collectors.toMap(
                Map.Entry::getKey,
                Map.Entry::getValue,
                Integer::sum,
                () -> new EnumMap<>(State.class)));
  }

  /** Among the referrals made since then that were accepted. */
  public Optional<Duration> medianToAccept(Instant since) {
    String accepted = "FROM referral WHERE created_at >= ? AND accepted_at IS NOT NULL";
    int count =
        sql.sql("SELECT COUNT(*) " + accepted)
            .param(since.toEpochMilli())
            .query(Integer.class)
            .single();
    List<Long> middle =
        sql.sql(
                "SELECT accepted_at - created_at AS wait "
                    + accepted
                    + " ORDER BY wait LIMIT ? OFFSET ?")
            .params(since.toEpochMilli(), 2 - count % 2, Math.max(0, (count - 1) / 2))
            .query((row, n) -> row.getLong("wait"))
            .list();
    return middle.isEmpty()
        ? Optional.empty()
        : Optional.of(
            Duration.ofMillis(middle.stream().mapToLong(Long::longValue).sum() / middle.size()));
  }

  private static @Nullable Instant ifAny(ResultSet row, String column) throws SQLException {
    return row.getObject(column) == null ? null : PagedQuery.time(row, column);
  }
}
