package io.referralgateway.web;

import io.referralgateway.text.Spreadsheet;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

/** CSV that a spreadsheet opens as text. */
public final class CsvExport {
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
    csv.printRecord(cells.map(Spreadsheet::asText).toList());
  }
}
