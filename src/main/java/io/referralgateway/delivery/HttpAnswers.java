package io.referralgateway.delivery;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.parser.DataFormatException;
import ca.uhn.fhir.rest.api.Constants;
import io.referralgateway.delivery.DeliveryFailure.Consequence;
import io.referralgateway.referral.Fhir;
import io.referralgateway.text.TextDecoder;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Optional;
import java.util.Set;
import org.apache.http.Header;
import org.apache.http.HttpResponse;
import org.apache.http.HttpResponseInterceptor;
import org.apache.http.client.utils.DateUtils;
import org.apache.http.entity.ContentType;
import org.apache.http.entity.StringEntity;
import org.apache.http.protocol.HttpContext;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * Judges a FHIR partner's HTTP answer before HAPI's client sees it. That client takes nothing but a
 * Bundle for success, and reports an empty 200 or 202, which is common, as a 400.
 */
final class HttpAnswers implements HttpResponseInterceptor {
  /** Client errors that say "later": time-out, a clash on the server, too early, too many. */
  private static final Set<Integer> PASSING = Set.of(408, 409, 425, 429);

  private static final Duration LONGEST_PAUSE = Duration.ofHours(1);

  private final int limit;

  HttpAnswers(int limit) {
    this.limit = limit;
  }

  @Override
  public void process(HttpResponse response, HttpContext context) throws IOException {
    int status = response.getStatusLine().getStatusCode();
    String body = body(response);
    Optional<Resource> resource = parse(body);
    Optional<OperationOutcome> outcome =
        resource.filter(OperationOutcome.class::isInstance).map(OperationOutcome.class::cast);
    String words = outcome.map(FhirAnswers::words).orElse(body);
    if (status >= 300) {
      Consequence consequence =
          status >= 500
              ? Consequence.RETRY_UNKNOWN
              : PASSING.contains(status) ? Consequence.RETRY : Consequence.HOLD;
      throw new DeliveryFailure(
          consequence,
          "the partner answered HTTP " + status,
          words,
          pause(response.getFirstHeader("Retry-After")));
    }
    if (resource.isEmpty() && !body.isEmpty()) {
      // A proxy's or a login page's 200 is no proof that the partner has the referral.
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer was HTTP " + status + " but not FHIR", body);
    }
    if (outcome.filter(HttpAnswers::hasError).isPresent()) {
      throw new DeliveryFailure(Consequence.HOLD, "the partner answered with an error", words);
    }
    ContentType json = ContentType.create(Constants.CT_FHIR_JSON_NEW, UTF_8);
    response.setStatusCode(200);
    response.setHeader("Content-Type", json.toString());
    response.setEntity(
        new StringEntity(
            Fhir.json(resource.filter(Bundle.class::isInstance).orElseGet(Bundle::new)), json));
  }

  private String body(HttpResponse response) throws IOException {
    if (response.getEntity() == null) {
      return "";
    }
    InputStream in = response.getEntity().getContent();
    byte[] bytes = in.readNBytes(limit);
    if (in.read() >= 0) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer is longer than gateway.max-message-size");
    }
    in.close();
    return TextDecoder.decode(bytes).text().strip();
  }

  private static Optional<Resource> parse(String body) {
    try {
      return Optional.of(Fhir.parseLeniently(body));
    } catch (DataFormatException notFhir) {
      return Optional.empty();
    }
  }

  private static boolean hasError(OperationOutcome outcome) {
    return outcome.getIssue().stream()
        .map(OperationOutcome.OperationOutcomeIssueComponent::getSeverity)
        .anyMatch(
            severity ->
                severity == OperationOutcome.IssueSeverity.ERROR
                    || severity == OperationOutcome.IssueSeverity.FATAL);
  }

  /** Retry-After is a number of seconds or a date. */
  private static Duration pause(@Nullable Header retryAfter) {
    String value = retryAfter == null ? "" : retryAfter.getValue().strip();
    Duration asked =
        value.matches("\\d{1,9}")
            ? Duration.ofSeconds(Long.parseLong(value))
            : Optional.ofNullable(DateUtils.parseDate(value))
                .map(date -> Duration.between(Instant.now(), date.toInstant()))
                .orElse(Duration.ZERO);
    return asked.compareTo(LONGEST_PAUSE) < 0 ? asked : LONGEST_PAUSE;
  }
}
