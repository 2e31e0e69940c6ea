package io.referralgateway.flow.delivery;

import com.google.common.base.Throwables;
import io.netty.handler.timeout.ReadTimeoutException;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import jakarta.jms.JMSException;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLException;
import org.apache.camel.component.file.GenericFileOperationFailedException;
import org.apache.http.conn.ConnectTimeoutException;

/** Tells from an exception whether to try again. */
public final class FailureClassifier {
  private FailureClassifier() {}

  /** Empty for an exception that neither the network nor the partner explains. */
  public static Optional<DeliveryFailure> classify(Throwable exception) {
    List<Throwable> causes = Throwables.getCausalChain(exception);
    return causes.stream()
        .flatMap(cause -> specific(cause).stream())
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

  private static Optional<DeliveryFailure> specific(Throwable cause) {
    if (cause instanceof DeliveryFailure failure) {
      return Optional.of(failure);
    }
    if (cause instanceof PartnerServerFailure remote && remote.getCause() == null) {
      return Optional.of(
          remote.status() == 0
              ? new DeliveryFailure(Consequence.RETRY, String.valueOf(remote.getMessage()))
              : DeliveryFailure.answered(remote.status(), "", remote.pause()));
    }
    if (cause instanceof ConnectException
        || cause instanceof ConnectTimeoutException
        || cause instanceof UnknownHostException
        || cause instanceof NoRouteToHostException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY,
              "no connection could be made",
              String.valueOf(cause.getMessage())));
    }
    if (cause instanceof JMSException || cause instanceof GenericFileOperationFailedException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "the queue or the folder did not take it",
              String.valueOf(cause.getMessage())));
    }
    if (cause instanceof SSLException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN, "TLS failed", String.valueOf(cause.getMessage())));
    }
    if (cause instanceof SocketTimeoutException || cause instanceof ReadTimeoutException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN, "no answer came within gateway.delivery.timeout"));
    }
    return Optional.empty();
  }
}
