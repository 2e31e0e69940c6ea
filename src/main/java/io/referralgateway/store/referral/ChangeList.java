package io.referralgateway.store.referral;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.sql.ResultSet;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/**
 * The ids of a partner's referrals, in the order in which they last changed. A change gets its
 * number only after its commit, so none can turn up behind a cursor.
 */
@Component
public final class ChangeList {
  /** One referral, and the cursor of the list that goes on behind it. */
  public record Change(String id, Party party, String cursor) {}

  /** Which referrals are wanted. No states stands for all. */
  public record Filter(String partner, Set<Party> parties, Set<State> states) {
    private String condition(Party party) {
      return column(party)
          + " = :partner"
          + (party == Party.RECIPIENT ? " AND shown_step IS NOT NULL" : "")
          + (states.isEmpty() ? "" : " AND state || '' IN " + PagedQuery.names(states.stream()));
    }
  }

  public static final String START = "0_0";
  public static final Pattern CURSOR = Pattern.compile("\\d{1,18}_[\\w-]{1,64}");

  private static final int NUMBERED_AT_ONCE = 2000;

  private final Database database;
  private final JdbcClient sql;

  ChangeList(Database database) {
    this.database = database;
    this.sql = database.sql();
  }

  public List<Change> after(Filter filter, String cursor, int most) {
    filter.parties().forEach(party -> number(filter.partner(), party));
    // One statement sees both parties' rows as of one moment.
    return sql.sql(
            filter.parties().stream()
                .map(
                    party ->
                        "SELECT * FROM (SELECT id, change_number, '%1$s' AS party FROM referral WHERE %2$s AND (change_number, id) > (:number, :id) ORDER BY change_number, id LIMIT :most) AS of_%1$s"
                            .formatted(party, filter.condition(party)))
                .collect(joining(" UNION ALL ", "", " ORDER BY change_number, id LIMIT :most")))
        .params(
            Map.of(
                "partner",
                filter.partner(),
                "number",
                Long.valueOf(StringUtils.substringBefore(cursor, '_')),
                "id",
                StringUtils.substringAfter(cursor, '_'),
                "most",
                most))
        .query(
            (row, n) ->
                new Change(
                    row.getString("id"),
                    Party.valueOf(row.getString("party")),
                    row.getLong("change_number") + "_" + row.getString("id")))
        .list();
  }

  /** The ids of those that are open or were closed since then, the oldest first. */
  public List<String> all(Filter filter, Party party, Instant closedSince) {
    return sql.sql(
            "SELECT id FROM referral WHERE "
                + filter.condition(party)
                + " AND (closed_at IS NULL OR closed_at >= :since) ORDER BY created_at, id")
        .params(Map.of("partner", filter.partner(), "since", closedSince.toEpochMilli()))
        .query((row, n) -> row.getString("id"))
        .list();
  }

  private void number(String partner, Party party) {
    String changed =
        "SELECT id FROM referral WHERE "
            + column(party)
            + " = ? AND change_number IS NULL ORDER BY id LIMIT ";
    boolean more = sql.sql(changed + 1).param(partner).query(ResultSet::next);
    while (more) {
      more =
          database.write(
                  () ->
                      sql.sql(
                              "UPDATE referral SET change_number = ? WHERE id IN ("
                                  + changed
                                  + NUMBERED_AT_ONCE
                                  + ")")
                          .params(nextNumber(), partner)
                          .update())
              == NUMBERED_AT_ONCE;
    }
  }

  /**
   * It is never below the time, so a partner's cursor still holds after a backup has been restored.
   */
  private long nextNumber() {
    database.lock("counter", "changes");
    long next =
        Math.max(
            Instant.now().toEpochMilli(),
            sql.sql("SELECT last_number FROM change_counter")
                    .query(Long.class)
                    .optional()
                    .orElse(0L)
                + 1);
    sql.sql(
            "INSERT INTO change_counter VALUES (1, ?) ON CONFLICT (id) DO UPDATE SET last_number ="
                + " excluded.last_number")
        .param(next)
        .update();
    return next;
  }

  private static String column(Party party) {
    return party == Party.REFERRER ? "referrer" : "recipient";
  }
}
