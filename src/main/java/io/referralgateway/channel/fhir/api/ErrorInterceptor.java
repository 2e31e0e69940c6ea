package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.interceptor.api.Hook;
import ca.uhn.fhir.interceptor.api.Interceptor;
import ca.uhn.fhir.interceptor.api.Pointcut;
import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.exceptions.InternalErrorException;
import ca.uhn.fhir.rest.server.exceptions.ResourceNotFoundException;
import ca.uhn.fhir.rest.server.exceptions.UnclassifiedServerFailureException;
import com.google.common.base.Throwables;
import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.text.Bytes;
import jakarta.servlet.http.HttpServletRequest;
import java.util.Set;
import org.apache.camel.CamelExecutionException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Keeps the writes that HAPI refuses before the intake sees them, and logs the API's own failures.
 */
@Interceptor
public final class ErrorInterceptor {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.api.Errors");

  private final IntakeAdapter intake;

  ErrorInterceptor(IntakeAdapter intake) {
    this.intake = intake;
  }

  /** Gives the exception to answer with, or null for HAPI's own. */
  @Hook(Pointcut.SERVER_PRE_PROCESS_OUTGOING_EXCEPTION)
  public @Nullable BaseServerResponseException handle(
      RequestDetails request, HttpServletRequest http, Throwable failure) {
    if (failure instanceof IntakeAdapter.RefusedWrite) {
      return null;
    }
    int status =
        failure instanceof BaseServerResponseException known
            ? known.getStatusCode()
            : failure instanceof DataFormatException ? 400 : 500;
    boolean isWrite =
        Set.of("POST", "PUT", "PATCH").contains(http.getMethod())
            && !http.getRequestURI().endsWith("/_search")
            // A refused Subscription is not stored: it may hold a secret, and it is no referral
            // message.
            && !http.getRequestURI().contains("/Subscription")
            && http.getUserPrincipal() != null;
    if (status >= 500) {
      LOG.error("A FHIR request failed:{}", SafeStackTrace.trace(failure));
    }
    if (Database.isOutage(failure)
        || Throwables.getCausalChain(failure).stream()
            .anyMatch(CamelExecutionException.class::isInstance)) {
      return new UnclassifiedServerFailureException(
          503, "the gateway has not taken this; send it again later");
    }
    if (!isWrite) {
      return status >= 500
          ? new InternalErrorException("the gateway failed; its log has the cause")
          : null;
    }
    if (failure instanceof ResourceNotFoundException && http.getMethod().equals("PATCH")) {
      return null; // Without its Task, a patch says nothing that a person could act on.
    }
    Refusal refusal =
        status >= 500
            ? new Refusal(Refusal.Kind.MALFORMED, "the body could not be read as FHIR")
            : new Refusal(kindOf(status), words(failure));
    return new IntakeAdapter.RefusedWrite(
        intake.submit(
            new FhirInput.Unreadable(
                intake.partner(request),
                new Bytes(status == 413 ? new byte[0] : body(request)),
                refusal)));
  }

  static String words(Throwable failure) {
    return String.valueOf(failure.getMessage()).replaceAll("HAPI-\\d+: ", "");
  }

  private static Refusal.Kind kindOf(int status) {
    return switch (status) {
      case 412 -> Refusal.Kind.STALE_VERSION;
      case 413 -> Refusal.Kind.TOO_LARGE;
      default -> Refusal.Kind.MALFORMED;
    };
  }

  private static byte[] body(RequestDetails request) {
    try {
      return request.loadRequestContents();
    } catch (BaseServerResponseException tooLargeOrCutShort) {
      return new byte[0];
    }
  }
}
