package io.referralgateway.operations.report;

import java.util.Arrays;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/** What a report's rows can be split by. */
public enum Dimension {
  MONTH,
  REFERRER,
  RECIPIENT,
  SERVICE;

  public static Optional<Dimension> named(String word) {
    return Arrays.stream(values()).filter(each -> each.word().equals(word)).findFirst();
  }

  public String word() {
    return name().toLowerCase(Locale.ROOT);
  }

  /** Null if the row is not split by this. */
  public @Nullable String of(ReportRow row) {
    return switch (this) {
      case MONTH -> row.month();
      case REFERRER -> row.referrer();
      case RECIPIENT -> row.recipient();
      case SERVICE -> row.service();
    };
  }
}
