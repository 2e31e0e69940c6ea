package io.referralgateway.referral.usecase;

import com.google.common.collect.Iterables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.ValueWords;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Type;

/** Finds an item's latest reading among a referral's results. */
final class Readings {
  /**
   * A result without a time is older than any with one. Of two at one time, a correction counts,
   * and else the last.
   */
  private static final Comparator<Statement> BY_TIME =
      Comparator.comparing(Readings::time)
          .thenComparing(each -> each.has("corrected") || each.has("amended"));

  private Readings() {}

  /**
   * One measurement, the two halves of a blood pressure with the systolic first, or all answers of
   * one moment.
   */
  static List<Statement> latest(DataItem item, List<Statement> results) {
    List<Statement> whole = results.stream().filter(item::matches).toList();
    return item.parts().isEmpty() ? latest(whole) : pressure(item, whole, results);
  }

  /** The last of these results of one kind, with any other coded answers of the same moment. */
  static List<Statement> latest(List<Statement> whole) {
    return last(whole.stream())
        .map(
            latest ->
                isAnswer(latest)
                    ? whole.stream()
                        .filter(each -> isAnswer(each) && BY_TIME.compare(each, latest) == 0)
                        .toList()
                    : List.of(latest))
        .orElse(List.of());
  }

  /** Half of a pressure is given only where there is no whole one. */
  private static List<Statement> pressure(
      DataItem item, List<Statement> panels, List<Statement> results) {
    Map<List<Object>, List<Statement>> systolic = byOccasion(item.parts().get(0), results);
    Map<List<Object>, List<Statement>> diastolic = byOccasion(item.parts().get(1), results);
    List<List<Statement>> readings = new ArrayList<>();
    systolic.forEach(
        (occasion, upper) -> {
          List<Statement> lower = diastolic.getOrDefault(occasion, List.of());
          // With more of one half than of the other, nobody can tell which belong together.
          if (upper.size() == lower.size()) {
            readings.add(List.of(Iterables.getLast(upper), Iterables.getLast(lower)));
          }
        });
    panels.forEach(panel -> readings.add(List.of(panel)));
    return readings.stream()
        .reduce((one, other) -> BY_TIME.compare(one.get(0), other.get(0)) > 0 ? one : other)
        .or(() -> last(results.stream().filter(each -> item.hasPart(each.topic()))).map(List::of))
        .orElse(List.of());
  }

  private static Map<List<Object>, List<Statement>> byOccasion(
      DataItem half, List<Statement> results) {
    return results.stream()
        .filter(half::matches)
        .collect(
            Collectors.groupingBy(Readings::occasion, LinkedHashMap::new, Collectors.toList()));
  }

  /** All that two halves must share to be one measurement. */
  private static List<Object> occasion(Statement half) {
    return List.of(
        time(half),
        half.group() == null ? "" : half.group().key(),
        half.standing(),
        ValueWords.PLAIN.of(ElementWalker.values(half.source(), "bodySite", "method")),
        ((Observation) half.source())
            .getNote().stream()
                .map(ValueWords.PLAIN::of)
                .filter(note -> note.startsWith(Feedback.PART_OF))
                .toList());
  }

  private static Optional<Statement> last(Stream<Statement> results) {
    return results.reduce((one, other) -> BY_TIME.compare(one, other) > 0 ? one : other);
  }

  private static boolean isAnswer(Statement result) {
    return ((Observation) result.source()).getValue() instanceof CodeableConcept;
  }

  private static Instant time(Statement result) {
    Type when =
        result.when() instanceof Period period
            ? (period.hasStart() ? period.getStartElement() : period.getEndElement())
            : result.when();
    return when instanceof BaseDateTimeType time && time.getValue() != null
        ? time.getValue().toInstant()
        : Instant.MIN;
  }
}
