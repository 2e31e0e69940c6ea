package io.referralgateway.text;

import static java.util.Objects.requireNonNullElse;

import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVParser;
import org.apache.commons.lang3.StringUtils;
import org.dhatim.fastexcel.reader.Cell;
import org.dhatim.fastexcel.reader.CellType;
import org.dhatim.fastexcel.reader.ExcelReaderException;
import org.dhatim.fastexcel.reader.ReadableWorkbook;
import org.dhatim.fastexcel.reader.ReadingOptions;
import org.dhatim.fastexcel.reader.Row;
import org.jspecify.annotations.Nullable;

/** The rows of a table as a spreadsheet program saves it, and cells that it opens as text. */
public final class Spreadsheet {
  /** A row, without the empty cells at its end. */
  public record Line(long number, List<String> cells) {}

  /**
   * The headings are looked for in so many lines, so that a file without any is refused quickly.
   */
  public static final int HEADINGS_WITHIN = 1000;

  /**
   * Where a formula could start. Some locales split a line at semicolons, whatever the quotes say.
   */
  private static final String BREAK = "(^|[;\\t\\r\\n])";

  private static final String SIGN = "(?=[\\p{Z}\\s\"]*+[-=+@＝＋－＠])";
  private static final Pattern FORMULA = Pattern.compile(BREAK + SIGN);
  private static final Pattern GUARDED = Pattern.compile(BREAK + "'" + SIGN);
  private static final Pattern CONTROL = Pattern.compile("[\\p{Cc}&&[^\\n\\t]]");
  private static final Pattern DATE_FORMAT = Pattern.compile("(?i)yy");
  private static final Pattern ZERO_PADDED = Pattern.compile("0{2,20}");

  private Spreadsheet() {}

  /**
   * The separator is a comma, a semicolon or a tab, as in the first line that {@code hasHeadings}.
   * The stream throws {@link UncheckedIOException} where the text is no CSV.
   */
  public static Stream<Line> csv(
      byte[] bytes, Predicate<String> hasHeadings, @Nullable Character commentMarker)
      throws IOException {
    String text =
        Texts.decode(bytes).replaceFirst("(?i)^sep=.", ""); // Excel's own note of the delimiter.
    String headings =
        text.lines().limit(HEADINGS_WITHIN).filter(hasHeadings).findFirst().orElse("");
    CSVParser parser =
        CSVParser.parse(
            text,
            CSVFormat.DEFAULT
                .builder()
                .setDelimiter(headings.contains(";") ? ';' : headings.contains("\t") ? '\t' : ',')
                .setCommentMarker(commentMarker)
                .setIgnoreSurroundingSpaces(true)
                .get());
    return parser.stream()
        .map(record -> line(parser.getCurrentLineNumber(), record.stream()))
        .filter(line -> !line.cells().isEmpty());
  }

  /** Each sheet of a workbook, by its name. A date is written as ISO 8601 has it. */
  public static Map<String, List<Line>> xlsx(byte[] bytes) throws IOException {
    Map<String, List<Line>> sheets = new LinkedHashMap<>();
    try (ReadableWorkbook book =
        new ReadableWorkbook(new ByteArrayInputStream(bytes), new ReadingOptions(true, false))) {
      for (var sheet : book.getSheets().toList()) {
        try (Stream<Row> rows = sheet.openStream()) {
          sheets.put(
              sheet.getName(),
              rows.map(row -> line(row.getRowNum(), row.stream().map(Spreadsheet::textOf)))
                  .filter(line -> !line.cells().isEmpty())
                  .toList());
        }
      }
    } catch (ExcelReaderException | IllegalArgumentException | IndexOutOfBoundsException e) {
      throw new IOException(e);
    }
    return sheets;
  }

  public static String asText(String cell) {
    return FORMULA.matcher(cell).replaceAll("$1'");
  }

  /** Undoes {@link #asText}. */
  public static String asTyped(String cell) {
    return cell.contains("'") ? GUARDED.matcher(cell).replaceAll("$1") : cell;
  }

  private static String textOf(@Nullable Cell cell) {
    if (cell == null) {
      return "";
    }
    if (cell.getType() != CellType.NUMBER) {
      return cell.getText();
    }
    String format = requireNonNullElse(cell.getDataFormatString(), "");
    if (DATE_FORMAT.matcher(format).find()) {
      return cell.asDate().toLocalDate().toString();
    }
    return StringUtils.leftPad(
        cell.getRawValue(), ZERO_PADDED.matcher(format).matches() ? format.length() : 0, '0');
  }

  private static Line line(long number, Stream<String> raw) {
    List<String> cells =
        raw.map(cell -> CONTROL.matcher(cell.replace('\u00a0', ' ')).replaceAll("").strip())
            .toList();
    int end = cells.size();
    while (end > 0 && cells.get(end - 1).isEmpty()) {
      end--;
    }
    return new Line(number, List.copyOf(cells.subList(0, end)));
  }
}
