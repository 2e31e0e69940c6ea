package io.referralgateway.store.referral;

import io.referralgateway.referral.Origin;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Which referral was made from which. */
public final class ReferralLinks {
  private final JdbcClient sql;
  private final Encryption encryption;

  ReferralLinks(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  public void add(String id, Origin origin) {
    sql.sql("UPDATE referral SET origin_id = ?, origin_kind = ? WHERE id = ?")
        .params(origin.referralId(), origin.kind().name(), id)
        .update();
  }

  /**
   * What the first of a series of tries was made from. A referral that was made again in place of a
   * passed-on one goes back to the referral that was passed on.
   */
  public Origin rootOf(Origin origin) {
    return origin.kind() == Origin.Kind.PASSED_ON
        ? origin
        : originOf(origin.referralId()).map(this::rootOf).orElse(origin);
  }

  /** Where the referral came from, behind any that only repeat it. */
  public Optional<Origin> firstOrigin(String id) {
    return originOf(id).map(this::rootOf);
  }

  /** The ids of all the tries that have the same root as this origin, the oldest first. */
  public List<String> triesFrom(Origin origin) {
    return descendants(rootOf(origin)).sorted().toList();
  }

  private Stream<String> descendants(Origin origin) {
    return madeFrom(origin).stream()
        .flatMap(
            id ->
                Stream.concat(
                    Stream.of(id), descendants(new Origin(id, Origin.Kind.REFERRED_AGAIN))));
  }

  /** Notes up to which step of the referral that was passed on the onward one has taken account. */
  public void markFollowed(String id, String firstId, int step) {
    sql.sql(
            "UPDATE referral SET first_id = :first, first_step = :step WHERE id = :id AND"
                + " COALESCE(first_step, -1) < :step")
        .param("id", id)
        .param("first", firstId)
        .param("step", step)
        .update();
  }

  /** That step; 0 for a referral that was not passed on. */
  public int followedStep(String id) {
    return sql.sql("SELECT COALESCE(first_step, 0) FROM referral WHERE id = ?")
        .param(id)
        .query(Integer.class)
        .single();
  }

  public Optional<Origin> originOf(String id) {
    return sql.sql(
            "SELECT origin_id, origin_kind, is_part, needs FROM referral WHERE id = ? AND origin_id"
                + " IS NOT NULL")
        .param(id)
        .query(
            (row, n) ->
                new Origin(row.getString(1), Origin.Kind.valueOf(row.getString(2)), needOf(row)))
        .optional();
  }

  /** The ids of the referrals that were made from this one in any way. */
  public List<String> madeFrom(String id) {
    return Stream.of(Origin.Kind.values())
        .flatMap(kind -> madeFrom(new Origin(id, kind)).stream())
        .toList();
  }

  /** For each need that has been passed on by itself, the id of the last try. */
  Map<String, String> lastParts(String id) {
    Map<String, String> parts = new LinkedHashMap<>();
    for (String tried : triesFrom(new Origin(id, Origin.Kind.PASSED_ON))) {
      firstOrigin(tried)
          .map(Origin::need)
          .filter(need -> !need.isEmpty())
          .ifPresent(need -> parts.put(need, tried));
    }
    return parts;
  }

  /**
   * The ids of the referrals that were made from this one in this way, the oldest first. One that
   * has all its needs counts for each.
   */
  private List<String> madeFrom(Origin origin) {
    return sql
        .sql(
            "SELECT id, origin_kind, is_part, needs FROM referral WHERE origin_id = ? AND"
                + " origin_kind = ? ORDER BY id")
        .params(origin.referralId(), origin.kind().name())
        .query((row, n) -> Map.entry(row.getString(1), needOf(row)))
        .list()
        .stream()
        .filter(
            made ->
                origin.need().isEmpty()
                    || made.getValue().isEmpty()
                    || made.getValue().equals(origin.need()))
        .map(Map.Entry::getKey)
        .toList();
  }

  private String needOf(ResultSet row) throws SQLException {
    return row.getInt("is_part") == 1
            && row.getString("origin_kind").equals(Origin.Kind.PASSED_ON.name())
        ? encryption.text(row, "needs")
        : "";
  }
}
