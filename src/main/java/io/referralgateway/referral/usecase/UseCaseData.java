package io.referralgateway.referral.usecase;

import static java.util.Objects.requireNonNull;

import io.referralgateway.referral.clinical.Qualifier.Effect;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;

/**
 * What a referral or its feedback has of the items that a programme wants. Of a result that is the
 * latest reading, and of anything else all that still holds.
 *
 * @param lacking the items that it should have and does not
 */
public record UseCaseData(List<Found> found, List<DataItem> lacking) {
  public record Found(DataItem item, List<Statement> statements) {}

  /** {@code resources} are those that the statements refer to. */
  public static UseCaseData select(
      List<DataItem> items, List<Statement> statements, ResourceSet resources) {
    List<Statement> holding = statements.stream().filter(UseCaseData::holds).toList();
    List<Found> found = new ArrayList<>();
    List<DataItem> lacking = new ArrayList<>();
    for (DataItem item : items) {
      Map<Boolean, List<Statement>> isResult =
          holding.stream()
              .filter(
                  each ->
                      item.ofMother()
                          ? MaternalStatements.isMothers(each, resources)
                          : each.about().isEmpty())
              .collect(Collectors.partitioningBy(each -> each.source() instanceof Observation));
      List<Statement> own =
          Stream.concat(
                  Readings.latest(item, requireNonNull(isResult.get(true))).stream(),
                  requireNonNull(isResult.get(false)).stream().filter(item::matches))
              .toList();
      if (!own.isEmpty()) {
        found.add(new Found(item, own));
      } else if (!item.optional()) {
        lacking.add(item);
      }
    }
    return new UseCaseData(found, lacking);
  }

  /**
   * An allergy or a drug whose status is not understood may hold, so it counts, with its warning.
   */
  public static boolean holds(Statement statement) {
    if (statement.source() instanceof Observation result) {
      return !statement.is(Effect.WITHDRAWN, Effect.NOT_UNDERSTOOD)
          && (!ValueWords.PLAIN.of(result.getValue()).isEmpty() || result.hasComponent());
    }
    return !statement.is(Effect.WITHDRAWN, Effect.REFUTED)
        && (!statement.is(Effect.ENDED)
            || statement.only(Statement.Aspect.NOTE, " ").contains(Qualifiers.MAY_STILL_BE_TAKEN));
  }
}
