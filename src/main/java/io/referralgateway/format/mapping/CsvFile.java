package io.referralgateway.format.mapping;

import com.google.common.base.Throwables;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** A CSV file as a spreadsheet saves it, read by the names in its first row. */
final class CsvFile {
  /** One row. A cell that is not there reads as empty. */
  record Row(String place, List<String> header, List<String> cells, MappingProblems problems) {
    String get(String column) {
      int index = header.indexOf(column);
      return index >= 0 && index < cells.size() ? cells.get(index) : "";
    }

    void problem(String fault) {
      problems.faults().add(place + ": " + fault);
    }
  }

  private CsvFile() {}

  static List<Row> read(Path file, List<String> columns, MappingProblems problems) {
    try {
      return read(file.toString(), Files.readAllBytes(file), columns, problems);
    } catch (IOException e) {
      problems.faults().add(file + ": the file cannot be read");
      return List.of();
    }
  }

  static List<Row> read(String name, byte[] bytes, List<String> columns, MappingProblems problems) {
    if (Texts.charsetOf(bytes).equals(Texts.WINDOWS_1252)) {
      problems
          .warnings()
          .add(
              name
                  + ": the file is not UTF-8, so it is read as Windows-1252; if that is wrong, save"
                  + " it as UTF-8");
    }
    List<Row> rows = new ArrayList<>();
    List<String> header = new ArrayList<>();
    try (Stream<Spreadsheet.Line> lines =
        Spreadsheet.csv(bytes, line -> !line.isBlank() && !line.matches("\"?#.*"), '#')) {
      for (Iterator<Spreadsheet.Line> each = lines.iterator(); each.hasNext(); ) {
        Spreadsheet.Line line = each.next();
        Row row = new Row(name + ":" + line.number(), header, line.cells(), problems);
        if (row.cells().get(0).startsWith("#")) {
          continue;
        }
        if (header.isEmpty()) {
          row.cells().forEach(cell -> header.add(cell.toLowerCase(Locale.ROOT)));
          if (columns.stream().anyMatch(column -> Collections.frequency(header, column) != 1)) {
            row.problem(
                "the first row must name the columns "
                    + String.join(", ", columns)
                    + ", each once");
            break;
          }
        } else if (row.cells().size() > header.size()) {
          row.problem("more cells than columns; put a text that has a comma in quotes");
        } else {
          rows.add(row);
        }
      }
      if (header
          .isEmpty()) { // As a failed save leaves it. Taking it would drop every entry unseen.
        problems
            .faults()
            .add(
                name
                    + ": the file is empty; it needs at least the row "
                    + String.join(",", columns));
      }
    } catch (IOException | UncheckedIOException e) {
      problems
          .faults()
          .add(name + ": not readable as CSV: " + Throwables.getRootCause(e).getMessage());
    }
    return rows;
  }
}
