package io.referralgateway.format.plain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import com.google.common.base.Throwables;
import com.google.common.primitives.Bytes;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.Spreadsheet;
import io.referralgateway.text.Texts;
import io.referralgateway.text.ZipUnpacker;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.regex.Pattern;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Finds the table of referrals in a CSV or XLSX file. */
record SheetFile(Predicate<List<String>> areHeadings, Spreadsheet.Limits limits) {
  private static final int MOST_PARTS = 1000;
  private static final Splitter CELLS = Splitter.on(CharMatcher.anyOf(",;\t|")).limit(MOST_PARTS);
  private static final Pattern MESSAGE = Pattern.compile("\\A\\s*[<{]|MSH\\||Content-Type:");
  private static final String NO_HEADINGS =
      "no row has the headings of a list of referrals, such as Family name and Birth date, or of a"
          + " status file, such as Referral id and State. The file must be CSV or XLSX. Other"
          + " headings can be named in heading.csv";

  static boolean isSpreadsheet(byte[] file, Predicate<List<String>> areHeadings) {
    if (ZipUnpacker.isZip(file)) {
      return Bytes.indexOf(file, "xl/workbook.xml".getBytes(UTF_8)) >= 0;
    }
    String text = Texts.decode(file);
    return !MESSAGE.matcher(text).find()
        && text.lines()
            .limit(Spreadsheet.HEADINGS_WITHIN)
            .map(CELLS::splitToList)
            .anyMatch(areHeadings);
  }

  /** The line of the headings, and those below it. */
  List<Spreadsheet.Line> table(byte[] file) {
    if (ZipUnpacker.isZip(file)) {
      return ofWorkbook(file);
    }
    if (MediaTypes.startsAFile(file)) {
      throw malformed(
          "this file is neither CSV nor XLSX, or it has a password. Save it as one of those,"
              + " without a password");
    }
    limits.requireFewCells(file);
    try (Stream<Spreadsheet.Line> lines =
        Spreadsheet.csv(file, line -> areHeadings.test(CELLS.splitToList(line)), null)) {
      return fromHeadings(lines.limit(limits.rows() + Spreadsheet.HEADINGS_WITHIN + 1L).toList())
          .orElseThrow(() -> malformed(NO_HEADINGS));
    } catch (IOException | UncheckedIOException e) {
      throw malformed(
          "the file cannot be read as CSV, so none of it is taken. Check its quotation marks: "
              + Throwables.getRootCause(e).getMessage());
    }
  }

  private List<Spreadsheet.Line> ofWorkbook(byte[] file) {
    if (!new ZipUnpacker(MOST_PARTS, limits.characters())
        .unpack(AttachedFile.of("the workbook", null, file))
        .containsKey("[Content_Types].xml")) {
      throw malformed("this file is a zip, but no XLSX workbook. Save it as XLSX or CSV");
    }
    Map<String, List<Spreadsheet.Line>> tables = new LinkedHashMap<>();
    try {
      Spreadsheet.xlsx(file, limits)
          .forEach(
              (name, lines) -> fromHeadings(lines).ifPresent(table -> tables.put(name, table)));
    } catch (IOException e) {
      throw malformed("the file cannot be read as XLSX. Save it again, or as CSV");
    }
    List<String> filled =
        tables.keySet().stream()
            .filter(name -> requireNonNull(tables.get(name)).size() > 1)
            .toList();
    if (filled.size() > 1) {
      throw malformed(
          "each of the sheets "
              + String.join(", ", filled)
              + " has referrals. Send one at a time, or hide the others");
    }
    return tables.values().stream()
        .max(Comparator.comparing(List::size))
        .orElseThrow(() -> malformed(NO_HEADINGS));
  }

  private Optional<List<Spreadsheet.Line>> fromHeadings(List<Spreadsheet.Line> lines) {
    return IntStream.range(0, Math.min(lines.size(), Spreadsheet.HEADINGS_WITHIN))
        .filter(
            at ->
                lines.get(at).cells().size() <= MOST_PARTS
                    && areHeadings.test(lines.get(at).cells()))
        .boxed()
        .findFirst()
        .map(
            at -> {
              limits.requireRows(lines.size() - at - 1L);
              return lines.subList(at, lines.size());
            });
  }

  private static Refusal malformed(String why) {
    return new Refusal(Refusal.Kind.MALFORMED, why);
  }
}
