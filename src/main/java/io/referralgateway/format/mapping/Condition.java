package io.referralgateway.format.mapping;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.Stream;

/**
 * What a rule's cell {@code only-if} says: clauses that must all hold, such as {@code PID-8 = F and
 * PID-11.5 starts with 454}. Letter case is ignored, except by a pattern.
 */
public record Condition(List<Clause> clauses) {
  static final String COLUMN = "only-if";

  /**
   * It holds if any of the subject's values passes the test, or with {@code negated} if none does.
   */
  public record Clause(String subject, Predicate<String> test, boolean negated) {}

  private static final String START =
      "([A-Za-z][\\w.-]*(?:\\([^()]+\\)[\\d.-]+)?)\\s*(!=|=|(?:is (?:not )?empty|(?:not )?in|starts"
          + " with|matches)\\b)";
  private static final Pattern CLAUSE = Pattern.compile("(?is)" + START + "\\s*(.*)");
  private static final Pattern AND = Pattern.compile("(?i)\\s+and\\s+(?=" + START + ")");

  public boolean holds(Function<String, Stream<String>> valuesOf) {
    return clauses.stream()
        .allMatch(
            clause ->
                valuesOf
                        .apply(clause.subject())
                        .filter(value -> !value.isEmpty())
                        .anyMatch(clause.test())
                    != clause.negated());
  }

  /** An empty cell always holds. A fault is noted at the row, so the mappings are then not used. */
  static Condition read(CsvFile.Row row, Predicate<String> isSubject, String subjects) {
    List<Clause> clauses = new ArrayList<>();
    for (String text : Splitter.on(AND).omitEmptyStrings().split(row.get(COLUMN))) {
      Matcher parts = CLAUSE.matcher(text);
      if (!parts.matches()
          || parts.group(2).toLowerCase(Locale.ROOT).endsWith("empty")
              != parts.group(3).isEmpty()) {
        row.problem(
            "\"%s\" is not a condition. Write a field, then =, !=, in, not in, starts with or matches and a value, or else is empty or is not empty"
                .formatted(text));
      } else if (!isSubject.test(parts.group(1))) {
        row.problem("\"%s\" is not %s".formatted(parts.group(1), subjects));
      } else {
        String operator = parts.group(2).toLowerCase(Locale.ROOT);
        clauses.add(
            new Clause(
                parts.group(1),
                test(operator, parts.group(3), row),
                operator.matches("!=|not in|is empty")));
      }
    }
    return new Condition(clauses);
  }

  private static Predicate<String> test(String operator, String operand, CsvFile.Row row) {
    List<String> words =
        Splitter.on(CharMatcher.anyOf(" ,")).omitEmptyStrings().splitToList(operand);
    return switch (operator) {
      case "=", "!=" -> operand::equalsIgnoreCase;
      case "in", "not in" -> value -> words.stream().anyMatch(value::equalsIgnoreCase);
      case "starts with" -> value -> value.regionMatches(true, 0, operand, 0, operand.length());
      case "matches" -> RulePatterns.finder(operand, row);
      default -> value -> true;
    };
  }
}
