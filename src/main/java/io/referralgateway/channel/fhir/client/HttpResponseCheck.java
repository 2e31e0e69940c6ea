package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.api.Constants;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.referral.content.Fhir;
import java.io.IOException;
import java.util.Optional;
import org.apache.http.HttpResponse;
import org.apache.http.HttpResponseInterceptor;
import org.apache.http.entity.ContentType;
import org.apache.http.entity.StringEntity;
import org.apache.http.protocol.HttpContext;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;

/**
 * Judges a FHIR partner's HTTP answer before HAPI's client sees it. That client takes nothing but a
 * Bundle for success, and reports an empty 200 or 202, which is common, as a 400.
 */
final class HttpResponseCheck implements HttpResponseInterceptor {
  private final int limit;

  HttpResponseCheck(int limit) {
    this.limit = limit;
  }

  @Override
  public void process(HttpResponse response, HttpContext context) throws IOException {
    int status = response.getStatusLine().getStatusCode();
    String body = PartnerHttp.body(response, limit);
    Optional<Resource> resource = PartnerHttp.resource(body);
    Optional<OperationOutcome> outcome =
        resource.filter(OperationOutcome.class::isInstance).map(OperationOutcome.class::cast);
    String words = outcome.map(ResponseReader::words).orElse(body);
    if (status >= 300) {
      throw DeliveryFailure.answered(status, words, PartnerHttp.pause(response));
    }
    if (resource.isEmpty() && !body.isEmpty()) {
      // A proxy's or a login page's 200 is no proof that the partner has the referral.
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN, "the answer was HTTP " + status + " but not FHIR", body);
    }
    if (outcome.filter(HttpResponseCheck::hasError).isPresent()) {
      throw new DeliveryFailure(Consequence.HOLD, "the partner answered with an error", words);
    }
    ContentType json = ContentType.create(Constants.CT_FHIR_JSON_NEW, UTF_8);
    response.setStatusCode(200);
    response.setHeader("Content-Type", json.toString());
    response.setEntity(
        new StringEntity(
            Fhir.json(resource.filter(Bundle.class::isInstance).orElseGet(Bundle::new)), json));
  }

  private static boolean hasError(OperationOutcome outcome) {
    return outcome.getIssue().stream()
        .map(OperationOutcome.OperationOutcomeIssueComponent::getSeverity)
        .anyMatch(
            severity ->
                severity == OperationOutcome.IssueSeverity.ERROR
                    || severity == OperationOutcome.IssueSeverity.FATAL);
  }
}
