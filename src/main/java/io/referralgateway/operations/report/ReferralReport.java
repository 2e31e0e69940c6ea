package io.referralgateway.operations.report;

import com.google.common.collect.Comparators;
import io.referralgateway.referral.Party;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.operations.ReportFacts;
import java.time.Instant;
import java.time.YearMonth;
import java.time.ZoneId;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** The referrals that were made in a span of time, counted once, and then split in any way. */
public final class ReferralReport {
  /**
   * What to count.
   *
   * @param zone the one whose months count
   * @param partner empty for all
   * @param side that partner's part in them; null for either
   * @param asItsStaff leaves out what has not reached that partner
   */
  public record Scope(
      TimeSpan made, ZoneId zone, String partner, @Nullable Party side, boolean asItsStaff) {}

  private final Map<Tally.Key, Tally> cells = new HashMap<>();
  private final List<YearMonth> months = new ArrayList<>();

  /** It reads a month at a time, so that the database need know no time zone. */
  public ReferralReport(ReportFacts facts, Scope scope, Instant now) {
    Instant from = Comparators.max(scope.made.from(), facts.firstReferral().orElse(now));
    Instant until = Comparators.min(scope.made.until(), now.plusMillis(1));
    while (from.isBefore(until)) {
      YearMonth month = YearMonth.from(from.atZone(scope.zone));
      String name = month.toString();
      Instant end =
          Comparators.min(until, month.plusMonths(1).atDay(1).atStartOfDay(scope.zone).toInstant());
      months.add(month);
      facts.scan(
          new TimeSpan(from, end),
          scope.partner,
          scope.side,
          scope.asItsStaff,
          fact ->
              cells
                  .computeIfAbsent(
                      new Tally.Key(name, fact.referrer(), fact.recipient(), fact.service()),
                      unused -> new Tally())
                  .add(fact));
      from = end;
    }
  }

  /**
   * Split by month alone, it has a row for a month without referrals too. Split by nothing, it has
   * one row.
   */
  public List<ReportRow> by(Set<Dimension> dimensions) {
    Map<Tally.Key, Tally> rows = new TreeMap<>(Tally.Key.ORDER);
    if (dimensions.isEmpty()) {
      rows.put(new Tally.Key(null, null, null, null), new Tally());
    } else if (dimensions.equals(Set.of(Dimension.MONTH))) {
      months.forEach(
          month -> rows.put(new Tally.Key(month.toString(), null, null, null), new Tally()));
    }
    cells.forEach(
        (key, cell) -> rows.computeIfAbsent(key.only(dimensions), unused -> new Tally()).add(cell));
    return rows.entrySet().stream().map(row -> row.getValue().row(row.getKey())).toList();
  }

  public ReportRow total() {
    return by(Set.of()).get(0);
  }
}
