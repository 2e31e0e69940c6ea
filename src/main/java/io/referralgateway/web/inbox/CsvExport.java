package io.referralgateway.web.inbox;

import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.web.DisplayFormats;
import java.io.IOException;
import java.io.Writer;
import java.time.format.DateTimeFormatter;
import java.util.List;
import java.util.Locale;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.apache.commons.csv.CSVFormat;
import org.apache.commons.csv.CSVPrinter;
import org.apache.commons.csv.QuoteMode;

/** Referrals as CSV that a spreadsheet opens as text. */
final class CsvExport {
  /**
   * Where a formula could start. Some locales split a line at semicolons, whatever the quotes say.
   */
  private static final Pattern FORMULA =
      Pattern.compile("(^|[;\\t\\r\\n])(?=[\\p{Z}\\s\"]*+[-=+@＝＋－＠])");

  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm", Locale.US);

  private final CSVPrinter csv;
  private final DisplayFormats show;

  CsvExport(Writer out, DisplayFormats show) throws IOException {
    this.show = show;
    out.write('\uFEFF'); // Excel reads UTF-8 only after this mark.
    csv = new CSVPrinter(out, CSVFormat.RFC4180.builder().setQuoteMode(QuoteMode.ALL).get());
    csv.printRecord(
        "Referral number",
        "Patient",
        "Date of birth",
        "Service",
        "Referred by",
        "Status",
        "Received",
        "Last change");
  }

  void add(List<ReferralSearch.Row> rows) throws IOException {
    for (ReferralSearch.Row row : rows) {
      csv.printRecord(
          Stream.of(
                  row.number(),
                  row.patient(),
                  row.birthDate(),
                  row.service(),
                  show.partner(row.referrer()),
                  row.state().words(),
                  TIME.format(row.createdAt().atZone(show.zone())),
                  TIME.format(row.changedAt().atZone(show.zone())))
              .map(CsvExport::asText)
              .toList());
    }
  }

  static String asText(String cell) {
    return FORMULA.matcher(cell).replaceAll("$1'");
  }
}
