package io.referralgateway.flow.delivery;

import com.google.common.base.Throwables;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.function.Function;
import javax.net.ssl.SSLException;

/** Tells from an exception whether to try again. */
public final class FailureClassifier {
  private FailureClassifier() {}

  /** For an exception that may be of the network, whatever the protocol. */
  public static Optional<DeliveryFailure> classify(Throwable exception) {
    return classify(exception, cause -> Optional.empty());
  }

  /** Empty for an exception that neither the network nor the protocol explains. */
  public static Optional<DeliveryFailure> classify(
      Throwable exception, Function<Throwable, Optional<DeliveryFailure>> ofProtocol) {
    List<Throwable> causes = Throwables.getCausalChain(exception);
    return causes.stream()
        .flatMap(cause -> ofProtocol.apply(cause).or(() -> ofNetwork(cause)).stream())
        .findFirst()
        .or(
            () ->
                causes.stream()
                    .filter(IOException.class::isInstance)
                    .findFirst()
                    .map(
                        cause ->
                            new DeliveryFailure(
                                Consequence.RETRY_UNKNOWN,
                                "the connection broke before an answer came")));
  }

  private static Optional<DeliveryFailure> ofNetwork(Throwable cause) {
    if (cause instanceof DeliveryFailure failure) {
      return Optional.of(failure);
    }
    if (cause instanceof ConnectException
        || cause instanceof UnknownHostException
        || cause instanceof NoRouteToHostException) {
      return Optional.of(DeliveryFailure.noConnection(cause));
    }
    if (cause instanceof SSLException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN, "TLS failed", String.valueOf(cause.getMessage())));
    }
    return cause instanceof SocketTimeoutException
        ? Optional.of(DeliveryFailure.noAnswer())
        : Optional.empty();
  }
}
