package io.referralgateway.web.report;

import static java.util.Objects.requireNonNull;

import io.referralgateway.operations.report.Dimension;
import io.referralgateway.operations.report.ReportRow;
import io.referralgateway.text.Texts;
import io.referralgateway.web.DisplayFormats;
import java.math.BigDecimal;
import java.time.YearMonth;
import java.time.format.DateTimeFormatter;
import java.util.Locale;
import org.jspecify.annotations.Nullable;

/** How the report's page writes its figures. */
public record ReportWords(DisplayFormats show) {
  private static final String NONE = "–";
  private static final DateTimeFormatter MONTH = DateTimeFormatter.ofPattern("MMM yyyy", Locale.US);

  public String name(Dimension dimension, ReportRow row) {
    String value = requireNonNull(dimension.of(row));
    return switch (dimension) {
      case MONTH -> month(value);
      case REFERRER, RECIPIENT -> Texts.first(show.partner(value), "Not chosen yet");
      case SERVICE -> Texts.first(value, "Not named");
    };
  }

  public String month(String month) {
    return MONTH.format(YearMonth.parse(month));
  }

  public String count(int count) {
    return String.format(Locale.US, "%,d", count);
  }

  public String share(int part, int whole) {
    return whole == 0 ? NONE : Math.round(100.0 * part / whole) + "%";
  }

  public String time(@Nullable BigDecimal hours) {
    if (hours == null) {
      return NONE;
    }
    double value = hours.doubleValue();
    return value < 48
        ? String.format(Locale.US, "%.1f hours", value)
        : String.format(Locale.US, "%.1f days", value / 24);
  }
}
