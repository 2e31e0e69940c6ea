package io.referralgateway.web;

import io.referralgateway.store.Page;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.CsvExport;
import java.io.IOException;
import java.util.function.Function;
import java.util.stream.Stream;

/** The audit trail as a spreadsheet, the newest entry first. */
public final class AuditCsv {
  public static final int AT_ONCE = 1000;

  private AuditCsv() {}

  /** {@code pages} gives the page at a position. */
  public static void write(
      CsvExport csv, Function<String, Page<AuditTrail.Entry>> pages, DisplayFormats show)
      throws IOException {
    csv.add(Stream.of("Time", "Who", "What", "Referral number", "Referral id", "Patient id"));
    String position = "";
    do {
      Page<AuditTrail.Entry> page = pages.apply(position);
      for (AuditTrail.Entry entry : page.rows()) {
        csv.add(
            Stream.of(
                show.sortable(entry.at()),
                entry.actor(),
                entry.action(),
                entry.number(),
                entry.referralId(),
                entry.patientId()));
      }
      position = page.next();
    } while (!position.isEmpty());
  }
}
