package io.referralgateway.format.plain;

import static io.referralgateway.format.mapping.PlainField.ADDRESS;
import static io.referralgateway.format.mapping.PlainField.ADDRESS_STATE;
import static io.referralgateway.format.mapping.PlainField.APPOINTMENT;
import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.CONSENT_DATE;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.NOTE;
import static io.referralgateway.format.mapping.PlainField.NOTES;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.REASON;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.collect.ListMultimap;
import com.google.common.collect.Multimaps;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.EnumMap;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import org.apache.commons.lang3.StringUtils;

/**
 * A list of referrals or a status file, with each row as the message that it stands for.
 *
 * @param remarks on the file as a whole
 */
public record ReferralSheet(
    boolean isStatusFile, List<SheetColumns.Column> columns, List<Row> rows, List<String> remarks) {
  /**
   * {@code faults} are those that only the file shows. The message's own are found when it is read.
   */
  public record Row(long line, PlainMessage message, List<Faults.Fault> faults) {}

  private static final Pattern SPREADSHEETS_ERROR =
      Pattern.compile("#(N/A|REF!|VALUE!|NAME\\?|DIV/0!|NUM!|NULL!)|#{3,}");
  private static final Pattern NOTHING = Pattern.compile("(?i)null|n/a|-{1,3}");

  /** The two ways in which people keep a spreadsheet program from taking digits for a number. */
  private static final Pattern KEPT_AS_TEXT = Pattern.compile("=\"(.*)\"|'(\\d.*)");

  /** How several columns for one field are put together. */
  private static final Map<PlainField, String> JOINED =
      Map.of(GIVEN, " ", ADDRESS, ", ", REASON, "\n", NOTE, "\n");

  /**
   * Whether a file of unknown kind is a workbook, or a text with the headings of referrals that is
   * no message.
   */
  public static boolean looksLike(byte[] file, CodeTables tables) {
    return SheetFile.isSpreadsheet(file, new SheetColumns(tables)::areHeadings);
  }

  /** {@code footer} is a line that the gateway may have put below a status file. */
  public static ReferralSheet read(
      byte[] file, Partner sender, CodeTables tables, Spreadsheet.Limits limits, String footer) {
    SheetColumns meanings = new SheetColumns(tables);
    List<Spreadsheet.Line> table = new SheetFile(meanings::areHeadings, limits).table(file);
    List<String> headings = table.get(0).cells();
    boolean isStatusFile = meanings.isStatusFile(headings, sender);
    List<SheetColumns.Column> columns = meanings.of(headings, isStatusFile);
    List<Spreadsheet.Line> lines =
        table.stream()
            .filter(line -> !line.cells().equals(headings) && !line.cells().equals(List.of(footer)))
            .toList();
    List<Row> rows = lines.stream().map(line -> row(line, columns)).toList();
    doubtDates(rows);
    if (!isStatusFile) {
      doubtNumbers(rows);
    }
    List<String> remarks =
        IntStream.range(0, columns.size())
            .filter(
                at ->
                    meanings.isOverlooked(columns.get(at), isStatusFile)
                        && lines.stream().anyMatch(line -> !cell(line, at).isEmpty()))
            .mapToObj(
                at ->
                    "Column %d (%s) is not read, since %s has no such column."
                        .formatted(
                            at + 1,
                            Texts.first(
                                StringUtils.abbreviate(headings.get(at), 60), "without a heading"),
                            isStatusFile ? "a status file" : "a list of referrals"))
            .toList();
    return new ReferralSheet(isStatusFile, columns, rows, remarks);
  }

  /** The faults of a row in words, each with its column as this file calls it. */
  public String inWords(Row row, List<Faults.Fault> faults) {
    return "Line "
        + row.line()
        + (faults.get(0).field().isEmpty() ? ": " : ", ")
        + faults.stream()
            .map(
                fault ->
                    Texts.labelled(
                            "column ",
                            PlainField.withKey(fault.field())
                                .map(field -> headingOf(field) + ": ")
                                .orElse(""))
                        + fault.detail())
            .collect(joining("; "))
        + ".";
  }

  private String headingOf(PlainField field) {
    return columns.stream()
        .filter(column -> column.field() == field)
        .map(SheetColumns.Column::heading)
        .findFirst()
        .map(
            own ->
                Spreadsheet.key(own).equals(Spreadsheet.key(field.heading()))
                    ? field.heading()
                    : own + " (" + field.heading() + ")")
        .orElse(field.heading());
  }

  private static Row row(Spreadsheet.Line line, List<SheetColumns.Column> columns) {
    Faults faults = new Faults();
    if (line.cells().size() > columns.size()) {
      faults.add(
          "", "there are more cells than headings; put a text that has the separator in quotes");
    }
    Map<PlainField, List<String>> values = new EnumMap<>(PlainField.class);
    for (int at = 0; at < columns.size(); at++) {
      PlainField field = columns.get(at).field();
      if (field != null) {
        String text = text(field, cell(line, at), faults);
        // A state of the union and that of a referral share their heading, and no word.
        PlainField meant =
            field == ADDRESS_STATE && PlainValues.state(text).isPresent() ? STATE : field;
        List<String> texts = values.computeIfAbsent(meant, unused -> new ArrayList<>());
        if (!text.isEmpty() && !texts.contains(text)) {
          texts.add(
              field == NOTES && !columns.get(at).heading().matches("(?i)notes|comments")
                  ? columns.get(at).heading() + ": " + text
                  : text);
        }
      }
    }
    values.replaceAll(
        (field, texts) ->
            texts.size() > 1
                    && !field.isList()
                    && faults.require(
                        JOINED.containsKey(field),
                        field,
                        "two columns stand for this, and they differ")
                ? List.of(String.join(JOINED.get(field), texts))
                : texts);
    return new Row(line.number(), new PlainMessage(values, null), new ArrayList<>(faults.all()));
  }

  private static String text(PlainField field, String cell, Faults faults) {
    Matcher kept = KEPT_AS_TEXT.matcher(cell);
    String text =
        kept.matches()
            ? requireNonNullElse(kept.group(1), kept.group(2))
            : Spreadsheet.asTyped(cell);
    faults.require(
        !SPREADSHEETS_ERROR.matcher(text).matches(),
        field,
        "\"" + text + "\" is an error of the spreadsheet program, and no value");
    faults.require(
        field.isText() || field.isList() || field == ADDRESS || !text.contains("\n"),
        field,
        "the cell has several lines. If they are other rows, a quotation mark is not closed");
    return field != FAMILY && NOTHING.matcher(text).matches() ? "" : text;
  }

  private static String cell(Spreadsheet.Line line, int at) {
    return at < line.cells().size() ? line.cells().get(at) : "";
  }

  /** A date such as 4/5/1970 is American, unless the file's other dates speak against that. */
  private static void doubtDates(List<Row> rows) {
    List<PlainField> dates = List.of(BIRTH_DATE, CONSENT_DATE, APPOINTMENT);
    ListMultimap<WrittenTime.Order, Map.Entry<Row, PlainField>> byOrder =
        Multimaps.index(
            rows.stream()
                .flatMap(row -> dates.stream().map(field -> Map.entry(row, field)))
                .toList(),
            cell -> WrittenTime.orderOf(cell.getKey().message().get(cell.getValue())));
    List<Map.Entry<Row, PlainField>> dayFirst = byOrder.get(WrittenTime.Order.DAY_FIRST);
    if (!dayFirst.isEmpty()
        && dayFirst.size() >= byOrder.get(WrittenTime.Order.MONTH_FIRST).size()) {
      byOrder
          .get(WrittenTime.Order.EITHER)
          .forEach(
              cell ->
                  cell.getKey()
                      .faults()
                      .add(
                          new Faults.Fault(
                              cell.getValue().key(),
                              "\"%s\" may have its day first, as the date in line %d has; write it as year-month-day"
                                  .formatted(
                                      cell.getKey().message().get(cell.getValue()),
                                      dayFirst.get(0).getKey().line()))));
    }
  }

  /** The later row would change the referral of the earlier one, which would then be lost. */
  private static void doubtNumbers(List<Row> rows) {
    Map<String, Row> first = new HashMap<>();
    for (Row row : rows) {
      String number = row.message().get(NUMBER);
      Row earlier =
          number.isEmpty() || PlainValues.isRounded(number) ? null : first.putIfAbsent(number, row);
      if (earlier != null && !earlier.message().equals(row.message())) {
        row.faults()
            .add(
                new Faults.Fault(
                    NUMBER.key(),
                    "line " + earlier.line() + " has this number too; give each referral its own"));
      }
    }
  }
}
