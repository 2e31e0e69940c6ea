package io.referralgateway.format.mapping;

import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.UnaryOperator;

/**
 * One row of a {@code fields.csv}.
 *
 * @param origin its file and line
 * @param inbound it applies to what the partner sends, and not to what it gets
 */
public record FieldRule(
    String origin, boolean inbound, FieldPath target, Action action, Condition condition) {

  /** What happens to the target. */
  public sealed interface Action {}

  /** It takes the value of another field, where that has one. */
  public record From(FieldPath source) implements Action {}

  /** It gets this value, always or only when it is empty. */
  public record Put(String value, boolean onlyIfEmpty) implements Action {}

  /** Its code is replaced by the table's, where the table has it. */
  public record Translate(Map<String, CodeTables.Entry> codes) implements Action {
    public Optional<CodeTables.Entry> of(String code) {
      return Optional.ofNullable(codes.get(CodeTables.fold(code)));
    }
  }

  public record Drop() implements Action {}

  /** Each text in it is changed by a pattern, a date's layout or a change of case. */
  public record Rewrite(UnaryOperator<String> change) implements Action {}

  /** Its text is cut, and the pieces fill its place and the places that follow. */
  public record Split(Function<String, List<String>> pieces) implements Action {}

  /**
   * It gets the texts with the values of the fields between them. There is one more text than
   * fields.
   */
  public record Join(List<String> texts, List<FieldPath> sources) implements Action {}
}
