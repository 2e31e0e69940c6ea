package io.referralgateway.text;

import java.time.Duration;
import java.util.Locale;

/** Numbers as a person would say them. */
public final class NumberWords {
  private NumberWords() {}

  public static String count(long number, String one, String many) {
    return String.format(Locale.US, "%,d %s", number, number == 1 ? one : many);
  }

  /** In the largest unit that leaves a number of two or more, rounded down. */
  public static String duration(Duration time) {
    if (time.toDays() >= 2) {
      return count(time.toDays(), "day", "days");
    }
    if (time.toHours() >= 2) {
      return count(time.toHours(), "hour", "hours");
    }
    return time.toMinutes() >= 2
        ? count(time.toMinutes(), "minute", "minutes")
        : count(Math.max(0, time.toSeconds()), "second", "seconds");
  }

  public static String size(long bytes) {
    return bytes < 10_000
        ? count(bytes, "byte", "bytes")
        : bytes < 10_000_000 ? bytes / 1000 + " KB" : bytes / 1_000_000 + " MB";
  }
}
