package io.referralgateway.text;

import static java.util.Objects.requireNonNullElse;

import com.google.common.collect.Lists;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.math.BigDecimal;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.temporal.ChronoUnit;
import java.util.Collections;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.NoSuchElementException;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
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
import org.dhatim.fastexcel.reader.SheetVisibility;
import org.jspecify.annotations.Nullable;

/** The rows of a table as a spreadsheet program saves it, and cells that it opens as text. */
public final class Spreadsheet {
  /** A row, without the empty cells at its end. */
  public record Line(long number, List<String> cells) {}

  /** How much of a file is read. A cell counts whether or not it has anything. */
  public record Limits(int rows, long characters) {
    private static final int CELLS_A_ROW = 100;

    private long cells() {
      return (long) (rows + HEADINGS_WITHIN) * CELLS_A_ROW;
    }

    /** For a text, before any row of it is built. */
    public void requireFewCells(byte[] csv) {
      requireCells(
          IntStream.range(0, csv.length).filter(at -> SEPARATORS.indexOf(csv[at]) >= 0).count());
    }

    public void requireRows(long found) {
      if (found > rows) {
        throw tooLarge("%,d rows of gateway.limits.rows", rows);
      }
    }

    private void requireCells(long found) {
      if (found > cells()) {
        throw tooLarge("%,d cells that gateway.limits.rows allows", cells());
      }
    }

    private static Refusal tooLarge(String what, long most) {
      return new Refusal(
          Refusal.Kind.TOO_LARGE,
          "the file has more than the "
              + String.format(Locale.US, what, most)
              + "; send it in parts");
    }
  }

  /**
   * Counts what a workbook's rows hold, which may be far more than its size, since cells share
   * their texts.
   */
  private static final class Budget {
    private final Limits limits;
    private long cells;
    private long characters;

    Budget(Limits limits) {
      this.limits = limits;
    }

    Line read(Row row) {
      limits.requireCells(cells += row.getCellCount());
      List<String> texts = row.stream().map(Spreadsheet::textOf).toList();
      if ((characters += texts.stream().mapToLong(String::length).sum()) > limits.characters()) {
        throw Limits.tooLarge(
            "%,d characters of gateway.limits.unpacked-size", limits.characters());
      }
      return line(row.getRowNum(), texts.stream());
    }
  }

  private static final String SEPARATORS = ",;\t|";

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
  private static final Pattern NO_LETTER = Pattern.compile("[^\\p{L}\\p{N}]+");
  private static final Pattern DATE_FORMAT = Pattern.compile("(?i)yy");
  private static final Pattern ZERO_PADDED = Pattern.compile("00[-0\\\\]{0,20}");

  /** Excel keeps no more digits of a number, so a longer one is given as it shows it. */
  private static final int EXACT_DIGITS = 15;

  /** The end of the year 9999. */
  private static final int LAST_DAY = 2_958_465;

  private Spreadsheet() {}

  /**
   * The separator is the comma, semicolon, tab or bar that the first line which {@code hasHeadings}
   * has most often. The stream throws {@link UncheckedIOException} where the text is no CSV.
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
                .setDelimiter(
                    Collections.max(
                        Lists.charactersOf(SEPARATORS),
                        Comparator.comparing(each -> StringUtils.countMatches(headings, each))))
                .setCommentMarker(commentMarker)
                .setIgnoreSurroundingSpaces(true)
                .get());
    return parser.stream()
        .map(record -> line(parser.getCurrentLineNumber(), record.stream()))
        .filter(line -> !line.cells().isEmpty());
  }

  /**
   * Each sheet of a workbook that is not hidden, by its name. A date is written as ISO 8601 has it.
   */
  public static Map<String, List<Line>> xlsx(byte[] bytes, Limits limits) throws IOException {
    Budget budget = new Budget(limits);
    Map<String, List<Line>> sheets = new LinkedHashMap<>();
    try (ReadableWorkbook book =
        new ReadableWorkbook(new ByteArrayInputStream(bytes), new ReadingOptions(true, false))) {
      for (var sheet :
          book.getSheets()
              .filter(
                  each ->
                      each.getVisibility() != SheetVisibility.HIDDEN
                          && each.getVisibility() != SheetVisibility.VERY_HIDDEN)
              .toList()) {
        try (Stream<Row> rows = sheet.openStream()) {
          sheets.put(
              sheet.getName(),
              rows.map(budget::read).filter(line -> !line.cells().isEmpty()).toList());
        }
      }
    } catch (ExcelReaderException
        | IllegalArgumentException
        | IndexOutOfBoundsException
        | NoSuchElementException e) {
      throw new IOException(e);
    }
    return sheets;
  }

  /** A heading without its letter case, accents, spaces and punctuation. */
  public static String key(String heading) {
    return NO_LETTER
        .matcher(StringUtils.stripAccents(heading).toLowerCase(Locale.ROOT))
        .replaceAll("");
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
    if (!(cell.getValue() instanceof BigDecimal number)) {
      return cell.getType() == CellType.ERROR
          ? requireNonNullElse(cell.getRawValue(), "#N/A")
          : cell.getText();
    }
    String format = requireNonNullElse(cell.getDataFormatString(), "");
    if (number.precision() - number.scale() > EXACT_DIGITS || number.scale() > 2 * EXACT_DIGITS) {
      return String.format(Locale.ROOT, "%.5E", number.doubleValue());
    }
    if (DATE_FORMAT.matcher(format).find()
        && number.signum() > 0
        && number.longValue() <= LAST_DAY) {
      // A time is a fraction of a day, and may fall just short of its minute.
      LocalDateTime time = cell.asDate().plusSeconds(1).truncatedTo(ChronoUnit.MINUTES);
      return StringUtils.containsAny(format, 'h', 'H')
              && !time.toLocalTime().equals(LocalTime.MIDNIGHT)
          ? time.toString()
          : time.toLocalDate().toString();
    }
    return StringUtils.leftPad(
        number.stripTrailingZeros().toPlainString(),
        ZERO_PADDED.matcher(format).matches() ? StringUtils.countMatches(format, '0') : 0,
        '0');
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
