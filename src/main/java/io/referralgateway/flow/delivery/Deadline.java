package io.referralgateway.flow.delivery;

import com.google.common.base.Stopwatch;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.config.settings.Settings;
import java.io.Closeable;
import java.io.IOException;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;
import org.apache.commons.io.IOUtils;
import org.jspecify.annotations.Nullable;

/**
 * Ends an exchange with another server that goes on for too long. A socket's time-out would not,
 * since each byte that drips in starts it anew.
 */
public final class Deadline {
  /** The exchange was ended. */
  public static final class Passed extends IOException {
    private Passed(Duration allowed) {
      super(allowed.toSeconds() + " s");
    }
  }

  /** The work that has the deadline. */
  public interface Work<T extends @Nullable Object, E extends Exception> {
    T run(Deadline deadline) throws E, IOException;
  }

  /** Work that gives nothing. */
  public interface Step<E extends Exception> {
    void run() throws E;
  }

  /** The slowest line that is waited for. */
  private static final int BYTES_A_SECOND = 16 * 1024;

  private final Stopwatch elapsed = Stopwatch.createStarted();
  private final Closeable abort;
  private Duration allowed;
  private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
  private boolean passed;

  private Deadline(Duration allowed, Closeable abort) {
    this.allowed = allowed;
    this.abort = abort;
  }

  /**
   * Allows the time-out once for the connection and once for the answer, and more for the {@code
   * bytes} that are sent. After that it calls {@code abort}, which must not block.
   */
  @CanIgnoreReturnValue
  public static <T extends @Nullable Object, E extends Exception> T within(
      Settings settings, long bytes, Closeable abort, Work<T, E> work) throws E, IOException {
    Deadline deadline = new Deadline(settings.delivery().timeout().multipliedBy(2), abort);
    deadline.allowFor(bytes);
    deadline.check();
    try {
      return work.run(deadline);
    } catch (Exception failure) {
      deadline.requireNotPassed();
      throw failure;
    } finally {
      deadline.end();
    }
  }

  /** The same for a library that does not give its socket away, but heeds an interrupt. */
  public static <E extends Exception> void interrupting(Settings settings, long bytes, Step<E> step)
      throws E, IOException {
    try {
      Deadline.<Boolean, E>within(
          settings,
          bytes,
          Thread.currentThread()::interrupt,
          unused -> {
            step.run();
            return true;
          });
    } finally {
      var unused = Thread.interrupted();
    }
  }

  /** Adds the time for bytes that have come in. */
  public synchronized void allowFor(long bytes) {
    allowed = allowed.plusNanos(TimeUnit.SECONDS.toNanos(bytes) / BYTES_A_SECOND);
  }

  private synchronized void check() {
    long left = allowed.minus(elapsed.elapsed()).toNanos();
    if (left > 0) {
      var unused =
          ended
              .copy()
              .orTimeout(left, TimeUnit.NANOSECONDS)
              .exceptionally(
                  late -> {
                    check();
                    return true;
                  });
    } else if (!ended.isDone()) {
      passed = true;
      IOUtils.closeQuietly(abort);
    }
  }

  private synchronized void requireNotPassed() throws Passed {
    if (passed) {
      throw new Passed(allowed);
    }
  }

  private synchronized void end() {
    ended.complete(true);
  }
}
