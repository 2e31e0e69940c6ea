package io.referralgateway.format.cda.read;

import static java.util.stream.Collectors.joining;

import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/** A table as a line for each row, with each value after its column's heading. */
final class NarrativeTable {
  /** Cells further to the right span nothing, so that a table's cost follows its size. */
  private static final int MOST_COLUMNS = 64;

  /** {@code lastRow} is the last that it reaches down to. */
  private record Cell(String words, int firstRow, int lastRow, int width) {
    String in(int row) {
      return row == firstRow ? words : StringUtils.abbreviate(words, Narrative.LONGEST_REPEAT);
    }
  }

  private final Function<Xml, String> words;
  private final Predicate<Xml> leftOut;
  private final List<String> lines = new ArrayList<>();
  private final Map<Integer, String> headings = new HashMap<>();

  /** The cells of the present row, by their first column. */
  private final NavigableMap<Integer, Cell> cells = new TreeMap<>();

  private boolean inHeadings;

  private NarrativeTable(Function<Xml, String> words, Predicate<Xml> leftOut) {
    this.words = words;
    this.leftOut = leftOut;
  }

  static List<String> lines(Xml table, Function<Xml, String> words, Predicate<Xml> leftOut) {
    NarrativeTable read = new NarrativeTable(words, leftOut);
    read.rows(table.all("thead/tr"), true);
    read.rows(table.all("tr"), false);
    Stream.concat(table.all("tbody").stream(), table.all("tfoot").stream())
        .forEach(group -> read.rows(group.all("tr"), false));
    return read.lines;
  }

  /** No cell reaches beyond its group of rows. */
  private void rows(List<Xml> rows, boolean ofHead) {
    cells.clear();
    for (int number = 0; number < rows.size(); number++) {
      Xml row = rows.get(number);
      place(row, number);
      boolean isHeading = row.all("td").isEmpty() || (ofHead && cells.size() > 1);
      if (isHeading && cells.size() > 1) {
        addHeadings(number);
      } else if (isHeading) {
        cells.values().forEach(title -> lines.add(title.words()));
      } else {
        inHeadings = false;
        if (!leftOut.test(row)) {
          addLine(number);
        }
      }
    }
  }

  private void place(Xml row, int number) {
    cells
        .entrySet()
        .removeIf(each -> each.getValue().lastRow() < number || each.getKey() >= MOST_COLUMNS);
    int column = 0;
    for (Xml cell : row.children().toList()) {
      for (Cell above = cells.get(column); above != null; above = cells.get(column)) {
        column += above.width();
      }
      int width = column < MOST_COLUMNS ? Math.min(span(cell, "colspan"), MOST_COLUMNS) : 1;
      cells.put(
          column, new Cell(words.apply(cell), number, number + span(cell, "rowspan") - 1, width));
      column += width;
    }
  }

  /** A row of headings below another makes it more exact. After values, it starts anew. */
  private void addHeadings(int number) {
    if (!inHeadings) {
      headings.clear();
    }
    inHeadings = true;
    cells.forEach(
        (column, cell) -> {
          if (cell.firstRow() == number) {
            if (cell.words().length() > Narrative.LONGEST_REPEAT) {
              lines.add(cell.words());
            }
            for (int each = column; each < column + cell.width(); each++) {
              String whole = Texts.join(", ", headings.getOrDefault(each, ""), cell.words());
              headings.put(each, StringUtils.abbreviate(whole, Narrative.LONGEST_REPEAT));
            }
          }
        });
  }

  /** Where a row has not as many columns as the headings, any heading may be another value's. */
  private void addLine(int number) {
    boolean fits = cells.values().stream().mapToInt(Cell::width).sum() == headings.size();
    lines.add(
        cells.entrySet().stream()
            .filter(each -> !each.getValue().words().isEmpty())
            .map(
                each ->
                    Texts.join(
                        ": ",
                        fits && each.getValue().width() == 1
                            ? headings.getOrDefault(each.getKey(), "")
                            : "",
                        each.getValue().in(number)))
            .collect(joining("; ")));
  }

  private static int span(Xml cell, String attribute) {
    return cell.get(attribute).matches("[1-9]\\d{0,4}") ? Integer.parseInt(cell.get(attribute)) : 1;
  }
}
