package io.referralgateway.text;

import java.time.Duration;
import java.util.concurrent.Semaphore;
import java.util.concurrent.TimeUnit;

/**
 * Lets large messages in by turns. Reading one takes many times its size in memory, so a few at
 * once would exhaust the heap. Small messages never wait.
 */
public final class LargeMessageSemaphore {
  public static final int LARGE = 1024 * 1024;

  private final Semaphore turns;

  public LargeMessageSemaphore(int atOnce) {
    turns = new Semaphore(atOnce, true);
  }

  public static boolean isLarge(long bytes) {
    return bytes > LARGE;
  }

  public boolean enterNow() {
    return turns.tryAcquire();
  }

  public boolean enterWithin(Duration patience) {
    try {
      return turns.tryAcquire(patience.toMillis(), TimeUnit.MILLISECONDS);
    } catch (InterruptedException e) {
      Thread.currentThread().interrupt();
      return false;
    }
  }

  public void leave() {
    turns.release();
  }
}
