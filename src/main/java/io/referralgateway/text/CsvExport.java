package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.UTF_8;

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

  /** It leaves the stream open. */
  public CsvExport(OutputStream out) throws IOException {
    PrintStream text = new PrintStream(out, false, UTF_8);
    text.print('\uFEFF'); // Excel reads UTF-8 only after this mark.
    csv = new CSVPrinter(text, CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL).get());
  }

  public void add(Stream<String> cells) throws IOException {
    csv.printRecord(cells.map(Spreadsheet::asText).toList());
  }
}
