package io.referralgateway.format.mapping;

import com.google.common.base.Splitter;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.UnaryOperator;
import java.util.regex.Pattern;

/** Reads a {@code fields.csv}, with the tables in {@code codes/} beside it that its rules name. */
final class FieldsFile {
  static final String NAME = "fields.csv";
  static final String CODES = "codes";

  private static final String FIELD = "a field such as PID-7, ZRF-2.1 or PRD(RT)-7";
  private static final Pattern WORD_START = Pattern.compile("(?<![\\p{L}\\p{M}\\d])\\p{L}");
  private static final Pattern JOINED = Pattern.compile("\\{([^{}]*)}");

  private FieldsFile() {}

  static List<FieldRule> read(Path file, MappingProblems problems) {
    return CsvFile.read(file, List.of("direction", "field", "action", "value"), problems).stream()
        .flatMap(row -> rule(row, file).stream())
        .toList();
  }

  private static Optional<FieldRule> rule(CsvFile.Row row, Path file) {
    String direction = row.get("direction").toLowerCase(Locale.ROOT);
    if (!direction.matches("in|out")) {
      return fault(row, "the direction must be in or out");
    }
    boolean inbound = direction.equals("in");
    return path(row, "field")
        .flatMap(
            target -> {
              // The delimiters, the sender, and the control id that an answer is matched by.
              if (target.segment().equals("MSH")
                  && (target.field() <= 2
                      || target.field() == 10
                      || (inbound && target.field() == 4))) {
                return fault(row, "MSH-" + target.field() + " cannot be mapped");
              }
              return action(row, file)
                  .map(
                      action ->
                          new FieldRule(
                              row.place(),
                              inbound,
                              target,
                              action,
                              Condition.read(
                                  row, subject -> FieldPath.parse(subject).isPresent(), FIELD)));
            });
  }

  private static Optional<FieldRule.Action> action(CsvFile.Row row, Path file) {
    String action = row.get("action").toLowerCase(Locale.ROOT);
    String value = row.get("value");
    if (value.isEmpty() && action.matches("default|set")) {
      return fault(row, "the value is empty; to empty a field, use drop");
    }
    if (value.isEmpty() && action.matches("replace|split")) {
      return fault(row, "the value must be a pattern; write \\s for a space");
    }
    return switch (action) {
      case "replace" ->
          RulePatterns.replacer(value, row.get("becomes"), row).map(FieldRule.Rewrite::new);
      case "date" -> DateConversion.of(value, row.get("becomes"), row).map(FieldRule.Rewrite::new);
      case "case" -> changeOfCase(row).map(FieldRule.Rewrite::new);
      case "split" -> RulePatterns.splitter(value, row).map(FieldRule.Split::new);
      case "join" -> join(row);
      case "from" -> path(row, "value").map(FieldRule.From::new);
      case "default", "set" -> Optional.of(new FieldRule.Put(value, action.equals("default")));
      case "drop" -> Optional.of(new FieldRule.Drop());
      case "translate" -> table(row, file.resolveSibling(CODES));
      default ->
          fault(
              row,
              "the action \"%s\" is not from, default, set, translate, drop, replace, date, case, split or join"
                  .formatted(action));
    };
  }

  private static Optional<UnaryOperator<String>> changeOfCase(CsvFile.Row row) {
    return switch (row.get("value").toLowerCase(Locale.ROOT)) {
      case "upper" -> Optional.of(text -> text.toUpperCase(Locale.ROOT));
      case "lower" -> Optional.of(text -> text.toLowerCase(Locale.ROOT));
      case "title" ->
          Optional.of(
              text ->
                  WORD_START
                      .matcher(text.toLowerCase(Locale.ROOT))
                      .replaceAll(letter -> letter.group().toUpperCase(Locale.ROOT)));
      default -> fault(row, "the value must be upper, lower or title");
    };
  }

  private static Optional<FieldRule.Action> join(CsvFile.Row row) {
    List<Optional<FieldPath>> sources =
        JOINED
            .matcher(row.get("value"))
            .results()
            .map(field -> FieldPath.parse(field.group(1)))
            .toList();
    return sources.isEmpty() || sources.stream().anyMatch(Optional::isEmpty)
        ? fault(row, "the value must have fields in braces, such as {PID-5.2} {PID-5.1}")
        : Optional.of(
            new FieldRule.Join(
                Splitter.on(JOINED).splitToList(row.get("value")),
                sources.stream().map(Optional::orElseThrow).toList()));
  }

  private static Optional<FieldRule.Action> table(CsvFile.Row row, Path folder) {
    String name = row.get("value").replaceFirst("(?i)\\.csv$", "");
    if (!name.matches("[\\w-]+") || !Files.isRegularFile(folder.resolve(name + ".csv"))) {
      return fault(row, "there is no table \"%s\" in %s".formatted(name, folder));
    }
    return Optional.of(
        new FieldRule.Translate(
            CodeTableFile.entries(
                null,
                CsvFile.read(
                    folder.resolve(name + ".csv"), CodeTableFile.COLUMNS, row.problems()))));
  }

  private static Optional<FieldPath> path(CsvFile.Row row, String column) {
    return FieldPath.parse(row.get(column))
        .or(() -> fault(row, "\"%s\" is not %s".formatted(row.get(column), FIELD)));
  }

  private static <T> Optional<T> fault(CsvFile.Row row, String fault) {
    row.problem(fault);
    return Optional.empty();
  }
}
