package io.referralgateway.web;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.text.Spreadsheet;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.io.OutputStream;
import java.io.PrintStream;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

/** CSV that a spreadsheet opens as text. */
public final class CsvExport {
  private final CSVPrinter csv;

  /** Starts the download of a file with this name. */
  public CsvExport(HttpServletResponse response, String name) throws IOException {
    this(download(response, name));
  }

  /** It leaves the stream open. */
  public CsvExport(OutputStream out) throws IOException {
    PrintStream text = new PrintStream(out, false, UTF_8);
    text.print('\uFEFF'); // Excel reads UTF-8 only after this mark.
    csv = new CSVPrinter(text, CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL).get());
  }

  private static OutputStream download(HttpServletResponse response, String name)
      throws IOException {
    response.setContentType("text/csv;charset=utf-8");
    response.setHeader("Content-Disposition", Downloads.disposition(name));
    return response.getOutputStream();
  }

  public void add(Stream<String> cells) throws IOException {
    csv.printRecord(cells.map(Spreadsheet::asText).toList());
  }
}
