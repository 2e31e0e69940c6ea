package io.referralgateway.mapping;

import com.google.common.base.Throwables;
import io.referralgateway.referral.State;
import io.referralgateway.text.TextDecoder;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.csv.CSVRecord;

/** Reads one code table's CSV file, and names the line of each fault. */
final class TableFile {
  private static final List<String> COLUMNS = List.of("code", "value", "display");

  private final Table table;
  private final String name;
  private final List<String> faults;
  private final Map<String, CodeTables.Entry> entries = new LinkedHashMap<>();

  private TableFile(Table table, String name, List<String> faults) {
    this.table = table;
    this.name = name;
    this.faults = faults;
  }

  static Map<String, CodeTables.Entry> read(
      Table table, String name, byte[] bytes, List<String> faults, List<String> warnings) {
    TableFile file = new TableFile(table, name, faults);
    TextDecoder.Decoded decoded = TextDecoder.decode(bytes);
    if (decoded.charset().equals(TextDecoder.WINDOWS_1252)) {
      warnings.add(
          name
              + ": the file is not UTF-8, so it is read as Windows-1252; if that is wrong, save it"
              + " as UTF-8");
    }
    file.parse(decoded.text());
    return file.entries;
  }

  private void parse(String text) {
    CSVFormat format =
        CSVFormat.DEFAULT
            .builder()
            .setDelimiter(delimiter(text))
            .setCommentMarker('#')
            .setIgnoreSurroundingSpaces(true)
            .setTrim(true)
            .get();
    try (CSVParser parser = CSVParser.parse(text, format)) {
      List<String> header = new ArrayList<>();
      for (CSVRecord row : parser) {
        List<String> cells = withoutTrailingBlanks(row.toList());
        if (cells.isEmpty()) {
          continue;
        }
        if (!header.isEmpty()) {
          readRow(header, cells, parser.getCurrentLineNumber());
          continue;
        }
        cells.forEach(cell -> header.add(cell.toLowerCase(Locale.ROOT)));
        if (!header.containsAll(COLUMNS.subList(0, 2))
            || COLUMNS.stream().anyMatch(column -> Collections.frequency(header, column) > 1)) {
          fault(
              parser.getCurrentLineNumber(),
              "the first row must name the columns code, value and, if wanted, display");
          return;
        }
      }
    } catch (IOException | UncheckedIOException e) {
      faults.add(name + ": not readable as CSV: " + Throwables.getRootCause(e).getMessage());
    }
  }

  /** Spreadsheets save with a comma, a semicolon or a tab; the header row shows which. */
  private static char delimiter(String text) {
    String header =
        text.lines()
            .filter(line -> !line.isBlank() && !line.startsWith("#"))
            .findFirst()
            .orElse("");
    return header.contains(";") ? ';' : header.contains("\t") ? '\t' : ',';
  }

  private static List<String> withoutTrailingBlanks(List<String> cells) {
    int end = cells.size();
    while (end > 0 && cells.get(end - 1).isEmpty()) {
      end--;
    }
    return cells.subList(0, end);
  }

  private void readRow(List<String> header, List<String> cells, long line) {
    String code = cell(header, cells, "code");
    String value = cell(header, cells, "value");
    if (cells.size() > header.size()) {
      fault(line, "more cells than columns; put a text that has a comma in quotes");
    } else if (code.isEmpty()) {
      fault(line, "the code is empty");
    } else if (!value.isEmpty() && !value.matches(table.rule().pattern())) {
      fault(line, "the value \"%s\" is not %s".formatted(value, table.rule().words()));
    } else if (table == Table.REFERRAL_STATUS
        && (value.isEmpty()
            || State.named(code).filter(state -> state.key().equalsIgnoreCase(code)).isEmpty())) {
      fault(line, "each row needs a state as its code, such as in-progress, and a value for RF1-1");
    } else if (entries.put(
            CodeTables.fold(code),
            new CodeTables.Entry(code, value, cell(header, cells, "display")))
        != null) {
      fault(line, "the code \"%s\" stands twice".formatted(code));
    }
  }

  private static String cell(List<String> header, List<String> cells, String column) {
    int index = header.indexOf(column);
    return index >= 0 && index < cells.size()
        ? cells.get(index).replace('\u00a0', ' ').strip()
        : "";
  }

  private void fault(long line, String fault) {
    faults.add(name + ":" + line + ": " + fault);
  }
}
