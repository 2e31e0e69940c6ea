package io.referralgateway.format.mapping;

import static java.util.Objects.requireNonNullElse;

import com.google.re2j.Matcher;
import com.google.re2j.Pattern;
import com.google.re2j.PatternSyntaxException;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/**
 * The patterns of a site's rules. They run on a sender's text, so they are RE2's, which takes
 * linear time on any input.
 */
final class RulePatterns {
  /** RE2/J expands counted repeats, so nested ones could fill the heap. */
  private static final long MOST_REPEATS = 10_000;

  private static final Pattern COUNT = Pattern.compile("\\{(?:\\d+,)?(\\d{1,4}),?}");
  private static final Pattern GROUP = Pattern.compile("\\$(\\d|\\$)");

  private RulePatterns() {}

  static Predicate<String> finder(String text, CsvFile.Row row) {
    Optional<Pattern> pattern = compile(text, row);
    return value -> pattern.filter(each -> each.matcher(value).find()).isPresent();
  }

  /**
   * In the replacement, $1 to $9 stand for groups, $0 for the match and $$ for a dollar sign. All
   * else is text.
   */
  static Optional<UnaryOperator<String>> replacer(
      String text, String replacement, CsvFile.Row row) {
    return compile(text, row)
        .map(
            pattern -> {
              replaced(
                  GROUP,
                  replacement,
                  reference -> {
                    if (!reference.group(1).equals("$")
                        && Integer.parseInt(reference.group(1)) > pattern.groupCount()) {
                      row.problem("the pattern has no group " + reference.group());
                    }
                    return "";
                  });
              return value ->
                  replaced(
                      pattern,
                      value,
                      match ->
                          replaced(
                              GROUP,
                              replacement,
                              reference ->
                                  reference.group(1).equals("$")
                                      ? "$"
                                      : requireNonNullElse(
                                          match.group(Integer.parseInt(reference.group(1))), "")));
            });
  }

  static Optional<Function<String, List<String>>> splitter(String text, CsvFile.Row row) {
    return compile(text, row)
        .map(
            pattern -> {
              if (pattern.matches("")) {
                row.problem(
                    "the separator \"%s\" also matches where there is nothing. It is a pattern, so write \\| for a bar"
                        .formatted(text));
              }
              return value -> Arrays.stream(pattern.split(value, -1)).map(String::strip).toList();
            });
  }

  private static String replaced(
      Pattern pattern, String text, Function<Matcher, String> replacement) {
    StringBuilder result = new StringBuilder();
    Matcher matcher = pattern.matcher(text);
    int copied = 0;
    while (matcher.find()) {
      result.append(text, copied, matcher.start()).append(replacement.apply(matcher));
      copied = matcher.end();
    }
    return result.append(text, copied, text.length()).toString();
  }

  private static Optional<Pattern> compile(String text, CsvFile.Row row) {
    double repeats = 1;
    for (Matcher count = COUNT.matcher(text); count.find(); ) {
      repeats *=
          count.start() > 0 && text.charAt(count.start() - 1) == ')'
              ? Math.max(1, Integer.parseInt(count.group(1)))
              : 1;
    }
    if (repeats > MOST_REPEATS) {
      row.problem("the pattern repeats its groups too often; use * or + for some");
      return Optional.empty();
    }
    try {
      return Optional.of(Pattern.compile(text));
    } catch (PatternSyntaxException e) {
      row.problem(
          "\"%s\" is not a pattern: %s. RE2 has no look-around and no back-reference"
              .formatted(text, e.getDescription()));
      return Optional.empty();
    }
  }
}
