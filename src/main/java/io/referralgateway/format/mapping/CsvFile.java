package io.referralgateway.format.mapping;

import com.google.common.base.Throwables;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Locale;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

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
    String text =
        Texts.decode(bytes).replaceFirst("(?i)^sep=.", ""); // Excel's own note of the delimiter.
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter(text))
            .setCommentMarker('#')
            .setIgnoreSurroundingSpaces(true)
            .get();
    List<Row> rows = new ArrayList<>();
    List<String> header = new ArrayList<>();
    try (CSVParser parser = CSVParser.parse(text, format)) {
      for (CSVRecord record : parser) {
        Row row =
            new Row(name + ":" + parser.getCurrentLineNumber(), header, cells(record), problems);
        if (row.cells().isEmpty() || row.cells().get(0).startsWith("#")) {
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

  /** Spreadsheets save with a comma, a semicolon or a tab; the header row shows which. */
  private static char delimiter(String text) {
    String header =
        text.lines()
            .filter(line -> !line.isBlank() && !line.matches("\"?#.*"))
            .findFirst()
            .orElse("");
    return header.contains(";") ? ';' : header.contains("\t") ? '\t' : ',';
  }

  private static List<String> cells(CSVRecord record) {
    List<String> cells =
        record.stream()
            .map(cell -> cell.replace('\u00a0', ' ').replaceAll("[\\p{Cc}&&[^\\n\\t]]", "").strip())
            .toList();
    int end = cells.size();
    while (end > 0 && cells.get(end - 1).isEmpty()) {
      end--;
    }
    return cells.subList(0, end);
  }
}
