package io.referralgateway.store;

import java.time.Instant;

/** A stretch of time, with its start and without its end. */
public record Span(Instant from, Instant until) {
  public static final Span ALWAYS = new Span(Instant.EPOCH, Instant.ofEpochMilli(Long.MAX_VALUE));
}
