package io.referralgateway.channel;

import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.store.database.Database;
import java.util.Objects;
import java.util.stream.Stream;
import org.apache.camel.Exchange;
import org.apache.camel.support.SynchronizationAdapter;
import org.jspecify.annotations.Nullable;

/**
 * Stops a poll at the first file or mail that could not be stored. Camel would go on to the next,
 * and the older one would then undo it at the next poll. It serves one source.
 */
public final class PollOrder {
  private volatile @Nullable RuntimeException stop;

  /** To be called first for each exchange of the poll. */
  public void requireEarlierStored(Exchange exchange) {
    if (Objects.equals(exchange.getProperty(Exchange.BATCH_INDEX), 0)) {
      stop = null;
    }
    RuntimeException earlier = stop;
    if (earlier != null) {
      throw earlier;
    }
    exchange
        .getExchangeExtension()
        .addOnCompletion(
            new SynchronizationAdapter() {
              @Override
              public void onDone(Exchange done) {
                Stream.of(done.getException(), done.getProperty(Exchange.EXCEPTION_CAUGHT))
                    .filter(RuntimeException.class::isInstance)
                    .map(RuntimeException.class::cast)
                    .filter(
                        failure ->
                            NotStoredException.in(failure).isPresent()
                                || Database.isOutage(failure))
                    .forEach(failure -> stop = failure);
              }
            });
  }
}
