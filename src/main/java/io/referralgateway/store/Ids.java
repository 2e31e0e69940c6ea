package io.referralgateway.store;

import java.util.UUID;

/**
 * Ids that sort by the time of their making, as UUID version 7 does. New rows then lie together in
 * each index, however large it is.
 */
public final class Ids {
  private static final long VERSION = 0x7000;
  private static final long RANDOM_HIGH_BITS = 0x0fff;

  private Ids() {}

  public static String next() {
    UUID random = UUID.randomUUID();
    return new UUID(
            System.currentTimeMillis() << 16
                | VERSION
                | (random.getMostSignificantBits() & RANDOM_HIGH_BITS),
            random.getLeastSignificantBits())
        .toString();
  }
}
