package io.referralgateway.support;

import com.google.common.base.Throwables;
import java.util.concurrent.Callable;

/** For set-up whose failure is simply the test's. */
public final class Unchecked {
  private Unchecked() {}

  public static <T> T get(Callable<T> work) {
    try {
      return work.call();
    } catch (Exception e) {
      Throwables.throwIfUnchecked(e);
      throw new IllegalStateException(e);
    }
  }
}
