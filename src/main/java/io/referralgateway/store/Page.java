package io.referralgateway.store;

import java.util.List;
import java.util.function.Function;

/**
 * Some rows of a list, newest first.
 *
 * @param next where the following page starts; empty on the last
 */
public record Page<T>(List<T> rows, String next) {
  public <U> Page<U> map(Function<T, U> view) {
    return new Page<>(rows.stream().map(view).toList(), next);
  }
}
