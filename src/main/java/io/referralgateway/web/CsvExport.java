package io.referralgateway.web;

import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

/** CSV that a spreadsheet opens as text. */
public final class CsvExport {
  /**
   * Where a formula could start. Some locales split a line at semicolons, whatever the quotes say.
   */
  private static final Pattern FORMULA =
      Pattern.compile("(^|[;\\t\\r\\n])(?=[\\p{Z}\\s\"]*+[-=+@＝＋－＠])");

  private final CSVPrinter csv;

  /** Starts the download of a file with this name. */
  public CsvExport(HttpServletResponse response, String name) throws IOException {
    response.setContentType("text/csv;charset=utf-8");
    response.setHeader("Content-Disposition", Downloads.disposition(name));
    response.getWriter().write('\uFEFF'); // Excel reads UTF-8 only after this mark.
    csv =
        new CSVPrinter(
            response.getWriter(), CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL).get());
  }

  public void add(Stream<String> cells) throws IOException {
    csv.printRecord(cells.map(CsvExport::asText).toList());
  }

  public static String asText(String cell) {
    return FORMULA.matcher(cell).replaceAll("$1'");
  }
}
