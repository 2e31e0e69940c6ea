package io.referralgateway.format.mapping;

import java.util.Map;
import java.util.Optional;

/**
 * One row of a {@code fields.csv}.
 *
 * @param origin its file and line
 * @param inbound it applies to what the partner sends, and not to what it gets
 */
public record FieldRule(String origin, boolean inbound, FieldPath target, Action action) {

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
}
