package io.referralgateway.store;

import java.util.UUID;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Ids that sort by the time of their making, as UUID version 7 does. New rows then lie together in
 * each index, however large it is.
 */
public final class SortableIds {
  private static final long VERSION = 0x7000;
  private static final int COUNTER_BITS = 12;

  /** The milliseconds, and below them a counter for ids of the same one. */
  private static final AtomicLong LAST = new AtomicLong();

  private SortableIds() {}

  public static String next() {
    long tick =
        LAST.updateAndGet(last -> Math.max(last + 1, System.currentTimeMillis() << COUNTER_BITS));
    long counter = tick & ((1 << COUNTER_BITS) - 1);
    return new UUID(
            (tick >> COUNTER_BITS) << 16 | VERSION | counter,
            UUID.randomUUID().getLeastSignificantBits())
        .toString();
  }
}
