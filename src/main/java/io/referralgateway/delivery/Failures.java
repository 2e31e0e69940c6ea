package io.referralgateway.delivery;

import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.rest.client.exceptions.FhirClientConnectionException;
import ca.uhn.fhir.rest.client.exceptions.NonFhirResponseException;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import com.google.common.base.Throwables;
import io.netty.handler.timeout.ReadTimeoutException;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import javax.net.ssl.SSLException;
import org.apache.http.conn.ConnectTimeoutException;
import org.hl7.fhir.r4.model.OperationOutcome;

/** Tells from an exception whether to try again. */
final class Failures {
  /** Client errors that say "later": time-out, a clash on the server, too early, too many. */
  private static final Set<Integer> PASSING = Set.of(408, 409, 425, 429);

  private Failures() {}

  /** Empty for an exception that neither the network nor the partner explains. */
  static Optional<DeliveryFailure> explain(Throwable exception) {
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
    if (cause instanceof BaseServerResponseException answer
        && !(cause instanceof FhirClientConnectionException)) {
      return Optional.of(answered(answer));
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
    if (cause instanceof DataFormatException) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "the answer is not valid FHIR",
              String.valueOf(cause.getMessage())));
    }
    return Optional.empty();
  }

  private static DeliveryFailure answered(BaseServerResponseException answer) {
    int status = answer.getStatusCode();
    String detail =
        answer.getOperationOutcome() instanceof OperationOutcome outcome
            ? FhirAnswers.words(outcome)
            : requireNonNullElse(answer.getResponseBody(), "");
    if (status < 300 && answer instanceof NonFhirResponseException) {
      // A proxy's or a login page's "200" is no proof that the partner has the referral.
      return new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer was HTTP " + status + " but not FHIR");
    }
    Consequence consequence =
        status >= 500
            ? Consequence.RETRY_UNKNOWN
            : PASSING.contains(status) ? Consequence.RETRY : Consequence.HOLD;
    return new DeliveryFailure(consequence, "the partner answered HTTP " + status, detail);
  }
}
