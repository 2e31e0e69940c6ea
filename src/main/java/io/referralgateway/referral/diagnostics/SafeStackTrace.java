package io.referralgateway.referral.diagnostics;

import com.google.common.base.Throwables;
import java.util.Arrays;
import java.util.Set;

/** Describes unexpected failures for the log. */
public final class SafeStackTrace {
  private static final int FRAMES = 12;

  private static final Set<String> DATABASE_FAILURES =
      Set.of("org.sqlite.SQLiteException", "org.postgresql.util.PSQLException");

  private SafeStackTrace() {}

  /**
   * The chain of exception types and where each arose. Messages are left out: they may quote data.
   */
  public static String trace(Throwable failure) {
    StringBuilder trace = new StringBuilder();
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      trace.append(System.lineSeparator()).append(cause.getClass().getName());
      // Such as a full disk. SQLite never gives a value, and PostgreSQL only within quotes.
      if (DATABASE_FAILURES.contains(cause.getClass().getName())) {
        trace
            .append(": ")
            .append(String.valueOf(cause.getMessage()).replaceFirst("(?s)[\"\\n].*", ""));
      }
      Arrays.stream(cause.getStackTrace())
          .limit(FRAMES)
          .forEach(frame -> trace.append(System.lineSeparator()).append("\tat ").append(frame));
    }
    return trace.toString();
  }
}
