package io.referralgateway.flow.intake;

import java.util.function.Supplier;

/** A reader's result or its failure, kept until the intake knows that the message is no resend. */
public final class ReadResult {
  private ReadResult() {}

  public static <T> Supplier<T> now(Supplier<T> reader) {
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
