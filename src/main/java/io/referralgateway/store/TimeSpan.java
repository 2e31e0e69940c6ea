package io.referralgateway.store;

import java.time.Instant;

/** A stretch of time, with its start and without its end. */
public record TimeSpan(Instant from, Instant until) {
  public static final TimeSpan ALWAYS =
      new TimeSpan(Instant.EPOCH, Instant.ofEpochMilli(Long.MAX_VALUE));
}
