package io.referralgateway.referral;

import com.google.common.base.Throwables;
import java.util.Arrays;

/** Describes unexpected failures for the log. */
public final class Faults {
  private static final int FRAMES = 12;

  private Faults() {}

  /**
   * The chain of exception types and where each arose. Messages are left out: they may quote data.
   */
  public static String trace(Throwable failure) {
    StringBuilder trace = new StringBuilder();
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      trace.append(System.lineSeparator()).append(cause.getClass().getName());
      if (cause.getClass().getName().equals("org.sqlite.SQLiteException")) {
        trace
            .append(": ")
            .append(cause.getMessage()); // Such as a full disk. It never quotes a value.
      }
      Arrays.stream(cause.getStackTrace())
          .limit(FRAMES)
          .forEach(frame -> trace.append(System.lineSeparator()).append("\tat ").append(frame));
    }
    return trace.toString();
  }
}
