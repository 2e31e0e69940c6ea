package io.referralgateway.format.hsds;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import io.referralgateway.text.Spreadsheet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.function.UnaryOperator;

/** The rows of one file, read by their headings. */
record Table(List<Row> rows) {
  /**
   * {@code columns} has each heading as {@link Spreadsheet#key} gives it. A cell that is not there
   * reads as empty.
   */
  record Row(String place, Map<String, Integer> columns, List<String> cells) {
    String get(String column) {
      Integer index = columns.get(Spreadsheet.key(column));
      return index != null && index < cells.size() ? Spreadsheet.asTyped(cells.get(index)) : "";
    }
  }

  static final Table EMPTY = new Table(List.of());

  /**
   * What stands above the first line that {@code areHeadings} is a title. Empty if there is no such
   * line.
   *
   * @param spelling gives the usual key of a heading that has several
   */
  static Optional<Table> of(
      String name,
      List<Spreadsheet.Line> lines,
      UnaryOperator<String> spelling,
      Predicate<List<String>> areHeadings,
      ImportNotes notes) {
    for (int at = 0; at < Math.min(lines.size(), Spreadsheet.HEADINGS_WITHIN); at++) {
      List<String> headings =
          lines.get(at).cells().stream().map(Spreadsheet::key).map(spelling).toList();
      if (areHeadings.test(headings)) {
        Map<String, Integer> columns = new LinkedHashMap<>();
        for (int column = 0; column < headings.size(); column++) {
          if (!headings.get(column).isEmpty()
              && columns.put(headings.get(column), column) != null) {
            notes.fault(
                name + ":" + lines.get(at).number(),
                lines.get(at).cells().get(column),
                "an earlier column means the same");
          }
        }
        List<Row> rows =
            lines.subList(at + 1, lines.size()).stream()
                .map(line -> new Row(name + ":" + line.number(), columns, line.cells()))
                .toList();
        rows.stream()
            .filter(row -> row.cells().size() > headings.size())
            .forEach(
                row ->
                    notes.fault(
                        row.place(),
                        String.valueOf(headings.size() + 1),
                        "there are more cells than headings; put a text that has the separator in"
                            + " quotes"));
        return Optional.of(new Table(rows));
      }
    }
    return Optional.empty();
  }

  /** The rows that have an id in this column, by that id in small letters. */
  ListMultimap<String, Row> by(String column) {
    return Multimaps.index(
        rows.stream().filter(row -> !row.get(column).isEmpty()).toList(),
        row -> row.get(column).toLowerCase(Locale.ROOT));
  }
}
