package io.referralgateway.format.plain;

import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.CsvExport;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.util.EnumSet;
import java.util.List;
import org.dhatim.fastexcel.Workbook;
import org.dhatim.fastexcel.Worksheet;

/** An empty list of referrals, with a heading for each value. */
public final class SheetTemplate {
  private static final List<String> HEADINGS =
      EnumSet.range(PlainField.NUMBER, PlainField.LABELS).stream()
          .map(PlainField::heading)
          .toList();
  private static final int COLUMN_WIDTH = 22;

  private SheetTemplate() {}

  public static void csv(CsvExport csv) throws IOException {
    csv.add(HEADINGS.stream());
  }

  /** Each column is formatted as text, so that an id keeps its zeros and all its digits. */
  public static Bytes xlsx() throws IOException {
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (Workbook book = new Workbook(file, "Referral Gateway", null)) {
      Worksheet sheet = book.newWorksheet("Referrals");
      for (int column = 0; column < HEADINGS.size(); column++) {
        sheet.width(column, COLUMN_WIDTH);
        sheet.style(column).format("@").set();
        sheet.value(0, column, HEADINGS.get(column));
        sheet.style(0, column).bold().set();
      }
      sheet.freezePane(0, 1);
    }
    return new Bytes(file.toByteArray());
  }
}
