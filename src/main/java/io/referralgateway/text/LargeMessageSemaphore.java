package io.referralgateway.text;

import com.google.common.util.concurrent.Uninterruptibles;
import java.time.Duration;
import java.util.Optional;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicBoolean;

/**
 * Lets large messages into the heap by turns. Reading one takes many times its size in memory, so a
 * few at once would exhaust it. Small messages never wait, and one that is still arriving waits in
 * a {@link Spool} and needs no turn.
 */
public final class LargeMessageSemaphore {
  public static final int LARGE = 1024 * 1024;

  /** A turn, which any thread may end, and more than once. */
  public final class Turn implements AutoCloseable {
    private final AtomicBoolean held;

    private Turn(boolean held) {
      this.held = new AtomicBoolean(held);
    }

    @Override
    public void close() {
      if (held.getAndSet(false)) {
        turns.release();
      }
    }
  }

  private final Semaphore turns;
  private final ThreadLocal<Turn> lastOfThread = ThreadLocal.withInitial(() -> new Turn(false));

  public LargeMessageSemaphore(int atOnce) {
    turns = new Semaphore(atOnce, true);
  }

  public static boolean isLarge(long bytes) {
    return bytes > LARGE;
  }

  /** For a thread that serves many messages, and cannot wait. */
  public Optional<Turn> enterNow() {
    return turns.tryAcquire() ? Optional.of(new Turn(true)) : Optional.empty();
  }

  /** A thread that has a turn needs no second one for whatever else it reads meanwhile. */
  public Optional<Turn> enterWithin(long bytes, Duration patience) {
    if (!isLarge(bytes) || lastOfThread.get().held.get()) {
      return Optional.of(new Turn(false));
    }
    if (!Uninterruptibles.tryAcquireUninterruptibly(turns, patience)) {
      return Optional.empty();
    }
    lastOfThread.set(new Turn(true));
    return Optional.of(lastOfThread.get());
  }

  /**
   * Ends this thread's turn early, once its message has been read and what is left takes little
   * heap.
   */
  public void leave() {
    lastOfThread.get().close();
  }
}
