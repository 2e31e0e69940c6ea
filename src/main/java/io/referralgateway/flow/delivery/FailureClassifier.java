package io.referralgateway.flow.delivery;

import com.google.common.base.Throwables;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/** Tells from an exception whether to try again. */
public final class FailureClassifier {
  private FailureClassifier() {}

  /** Empty for an exception that neither the protocol nor the network explains. */
  public static Optional<DeliveryFailure> classify(
      Throwable exception,
      String address,
      Function<Throwable, Optional<DeliveryFailure>> ofProtocol) {
    return Throwables.getCausalChain(exception).stream()
        .flatMap(
            cause ->
                cause instanceof DeliveryFailure failure
                    ? Stream.of(failure)
                    : ofProtocol.apply(cause).stream())
        .findFirst()
        .or(() -> ConnectionFault.of(exception, address));
  }
}
