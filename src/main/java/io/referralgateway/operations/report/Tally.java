package io.referralgateway.operations.report;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.EnumMultiset;
import com.google.common.collect.HashMultiset;
import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Multiset;
import com.google.common.math.Quantiles;
import com.google.common.primitives.ImmutableDoubleArray;
import io.referralgateway.referral.State;
import io.referralgateway.store.operations.ReportFacts;
import java.math.BigDecimal;
import java.math.RoundingMode;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.Set;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Adds referrals up, for one row of a report. */
final class Tally {
  /** What the row is about. A part that it is not split by is null. */
  record Key(
      @Nullable String month,
      @Nullable String referrer,
      @Nullable String recipient,
      @Nullable String service) {
    static final Comparator<Key> ORDER =
        by(Key::month)
            .thenComparing(by(Key::referrer))
            .thenComparing(by(Key::recipient))
            .thenComparing(by(Key::service));

    Key only(Set<Dimension> kept) {
      return new Key(
          kept.contains(Dimension.MONTH) ? month : null,
          kept.contains(Dimension.REFERRER) ? referrer : null,
          kept.contains(Dimension.RECIPIENT) ? recipient : null,
          kept.contains(Dimension.SERVICE) ? service : null);
    }

    private static Comparator<Key> by(Function<Key, @Nullable String> part) {
      return Comparator.comparing(key -> requireNonNullElse(part.apply(key), ""));
    }
  }

  private static final double HOUR = Duration.ofHours(1).toMillis();

  private final Multiset<State> states = EnumMultiset.create(State.class);
  private final Multiset<String> outcomes = HashMultiset.create();
  private final Multiset<String> declineReasons = HashMultiset.create();
  private final ImmutableDoubleArray.Builder toAccept = ImmutableDoubleArray.builder();
  private final ImmutableDoubleArray.Builder toClose = ImmutableDoubleArray.builder();

  void add(ReportFacts.Fact fact) {
    states.add(fact.state());
    if (fact.toAccept() >= 0) {
      toAccept.add(fact.toAccept() / HOUR);
    }
    if (fact.toClose() < 0) {
      return;
    }
    toClose.add(fact.toClose() / HOUR);
    if (fact.state() == State.DECLINED) {
      declineReasons.add(fact.outcome().isEmpty() ? "No coded reason" : fact.outcome());
    } else {
      outcomes.add(fact.outcome().isEmpty() ? uncoded(fact.state()) : fact.outcome());
    }
  }

  void add(Tally other) {
    states.addAll(other.states);
    outcomes.addAll(other.outcomes);
    declineReasons.addAll(other.declineReasons);
    toAccept.addAll(other.toAccept.build());
    toClose.addAll(other.toClose.build());
  }

  ReportRow row(Key key) {
    double[] accepted = toAccept.build().toArray();
    double[] closed = toClose.build().toArray();
    return new ReportRow(
        key.month,
        key.referrer,
        key.recipient,
        key.service,
        states.size(),
        accepted.length,
        closed.length,
        states.count(State.COMPLETED),
        states.count(State.DECLINED),
        share(accepted.length, states.size()),
        share(closed.length, states.size()),
        median(accepted),
        median(closed),
        mostFirst(outcomes),
        mostFirst(declineReasons));
  }

  private static String uncoded(State state) {
    return state == State.CANCELLED
        ? "Cancelled"
        : state == State.FAILED
            ? "Failed, with no coded outcome"
            : "Completed, with no coded outcome";
  }

  static @Nullable BigDecimal share(int part, int whole) {
    return whole == 0
        ? null
        : BigDecimal.valueOf(part).divide(BigDecimal.valueOf(whole), 4, RoundingMode.HALF_UP);
  }

  private static @Nullable BigDecimal median(double[] hours) {
    return hours.length == 0
        ? null
        : BigDecimal.valueOf(Quantiles.median().computeInPlace(hours))
            .setScale(2, RoundingMode.HALF_UP);
  }

  private static Map<String, Integer> mostFirst(Multiset<String> counts) {
    return counts.elementSet().stream()
        .sorted(
            Comparator.<String>comparingInt(counts::count)
                .reversed()
                .thenComparing(Comparator.naturalOrder()))
        .collect(ImmutableMap.toImmutableMap(words -> words, counts::count));
  }
}
