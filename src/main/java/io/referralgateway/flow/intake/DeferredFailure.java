package io.referralgateway.flow.intake;

import java.util.function.Supplier;

/**
 * Runs a reader at once, but throws its failure only when the intake, knowing that the message is
 * no resend, asks.
 */
public final class DeferredFailure {
  private DeferredFailure() {}

  public static <T> Supplier<T> of(Supplier<T> reader) {
    try {
      T result = reader.get();
      return () -> result;
    } catch (RuntimeException failure) {
      return () -> {
        throw failure;
      };
    }
  }
}
