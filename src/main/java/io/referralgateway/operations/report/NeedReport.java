package io.referralgateway.operations.report;

import com.google.common.collect.ArrayListMultimap;
import com.google.common.collect.Comparators;
import com.google.common.collect.EnumMultiset;
import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multiset;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.need.NeedResult;
import io.referralgateway.store.operations.ReportFacts;
import io.referralgateway.text.Texts;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The needs of the referrals that were made in a span of time. Each counts once, however often it
 * was sent on.
 */
public final class NeedReport {

  private record Key(String need, String postalCode) {}

  private record Cell(Multiset<NeedResult> results, Multiset<PatientAnswer> answers) {

    Cell() {
      this(EnumMultiset.create(NeedResult.class), EnumMultiset.create(PatientAnswer.class));
    }
  }

  private final Map<Key, Cell> cells = new HashMap<>();

  public NeedReport(ReportFacts facts, ReferralReport.Scope scope) {
    ListMultimap<String, ReportFacts.NeedFact> families = ArrayListMultimap.create();
    facts.scanNeeds(
        scope.made(),
        scope.partner(),
        scope.side(),
        scope.asItsStaff(),
        fact -> {
          if (fact.family().isEmpty()) {
            count(List.of(fact));
          } else {
            families.put(fact.family(), fact);
          }
        });
    families.asMap().values().forEach(this::count);
  }

  /** Split by nothing, it has one row. */
  public List<NeedRow> by(boolean need, boolean postalCode) {
    Map<Key, Cell> rows =
        new TreeMap<>(Comparator.comparing(Key::need).thenComparing(Key::postalCode));
    if (!need && !postalCode) {
      rows.put(new Key("", ""), new Cell());
    }
    cells.forEach(
        (key, cell) -> {
          Cell row =
              rows.computeIfAbsent(
                  new Key(need ? key.need : "", postalCode ? key.postalCode : ""),
                  unused -> new Cell());
          row.results.addAll(cell.results);
          row.answers.addAll(cell.answers);
        });
    return rows.entrySet().stream()
        .map(
            row ->
                row(
                    need ? row.getKey().need : null,
                    postalCode ? row.getKey().postalCode : null,
                    row.getValue()))
        .toList();
  }

  /**
   * An outcome that names its need outranks that of a whole referral, and of several tries the best
   * counts.
   */
  private void count(Collection<ReportFacts.NeedFact> family) {
    String postalCode =
        Texts.first(family.stream().map(ReportFacts.NeedFact::postalCode).toArray(String[]::new));
    for (String need : family.stream().flatMap(NeedReport::needsOf).distinct().toList()) {
      List<ReportFacts.NeedFact> tries =
          family.stream().filter(fact -> needsOf(fact).anyMatch(need::equals)).toList();
      NeedResult result =
          tries.stream()
              .flatMap(fact -> Stream.ofNullable(fact.results().reported().get(need)))
              .min(Comparator.naturalOrder())
              .orElseGet(
                  () ->
                      tries.stream()
                          .map(NeedReport::ofWhole)
                          .min(Comparator.naturalOrder())
                          .orElseThrow());
      if (result != NeedResult.DUPLICATE) {
        Cell cell = cells.computeIfAbsent(new Key(need, postalCode), unused -> new Cell());
        cell.results.add(result);
        tries.stream()
            .map(fact -> fact.results().answered())
            .flatMap(said -> Stream.ofNullable(said.getOrDefault(need, said.get(""))))
            .min(Comparator.naturalOrder())
            .ifPresent(cell.answers::add);
      }
    }
  }

  private static Stream<String> needsOf(ReportFacts.NeedFact fact) {
    return Stream.concat(
        fact.needs().stream(),
        fact.results().reported().keySet().stream().filter(need -> !need.isEmpty()));
  }

  /** One that was passed on with several needs does not say which of them it has met. */
  private static NeedResult ofWhole(ReportFacts.NeedFact fact) {
    NeedResult result = fact.results().reported().getOrDefault("", NeedResult.OPEN);
    return fact.passedOn() && fact.needs().size() > 1
        ? Comparators.max(result, NeedResult.COMPLETED)
        : result;
  }

  private static NeedRow row(@Nullable String need, @Nullable String postalCode, Cell cell) {
    Multiset<NeedResult> results = cell.results;
    return new NeedRow(
        need,
        postalCode,
        results.size(),
        results.count(NeedResult.MET),
        results.count(NeedResult.PARTLY_MET),
        results.count(NeedResult.COMPLETED),
        results.count(NeedResult.NOT_MET),
        results.count(NeedResult.OPEN),
        Tally.share(results.count(NeedResult.MET), results.size()),
        cell.answers.count(PatientAnswer.HELPED),
        cell.answers.count(PatientAnswer.NOT_HELPED),
        cell.answers.count(PatientAnswer.NOT_NEEDED));
  }
}
