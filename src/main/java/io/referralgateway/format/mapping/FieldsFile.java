package io.referralgateway.format.mapping;

import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Locale;
import java.util.Optional;

/** Reads a {@code fields.csv}, with the tables in {@code codes/} beside it that its rules name. */
final class FieldsFile {
  static final String NAME = "fields.csv";
  static final String CODES = "codes";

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
                  .map(action -> new FieldRule(row.place(), inbound, target, action));
            });
  }

  private static Optional<FieldRule.Action> action(CsvFile.Row row, Path file) {
    String action = row.get("action").toLowerCase(Locale.ROOT);
    String value = row.get("value");
    if (value.isEmpty() && action.matches("default|set")) {
      return fault(row, "the value is empty; to empty a field, use drop");
    }
    return switch (action) {
      case "from" -> path(row, "value").map(FieldRule.From::new);
      case "default", "set" -> Optional.of(new FieldRule.Put(value, action.equals("default")));
      case "drop" -> Optional.of(new FieldRule.Drop());
      case "translate" -> table(row, file.resolveSibling(CODES));
      default ->
          fault(
              row,
              "the action \"%s\" is not from, default, set, translate or drop".formatted(action));
    };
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
        .or(
            () ->
                fault(
                    row,
                    "\"%s\" is not a field such as PID-7, ZRF-2.1 or PRD(RT)-7"
                        .formatted(row.get(column))));
  }

  private static <T> Optional<T> fault(CsvFile.Row row, String fault) {
    row.problem(fault);
    return Optional.empty();
  }
}
