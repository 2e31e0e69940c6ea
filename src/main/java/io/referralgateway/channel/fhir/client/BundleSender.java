package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.api.Constants;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.LargeDeliveries;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.util.Optional;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.entity.ContentType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.stereotype.Component;

/**
 * Posts a bundle to a partner's server, and judges the answer. HAPI's client would encode the
 * bundle again, and takes nothing but a Bundle for success, though an empty 200 or 202 is common.
 */
@Component
public final class BundleSender {
  private static final ContentType JSON = ContentType.create(Constants.CT_FHIR_JSON_NEW, UTF_8);

  private final PartnerCalls calls;
  private final LargeDeliveries large;

  BundleSender(PartnerCalls calls, LargeDeliveries large) {
    this.calls = calls;
    this.large = large;
  }

  public Bundle sendMessage(@Variable("attempt") DeliveryAttempt attempt, @Body Bytes bundle)
      throws IOException {
    return post(
        attempt,
        StringUtils.stripEnd(attempt.address().toString(), "/") + "/$process-message?async=false",
        bundle);
  }

  public Bundle sendTransaction(@Variable("attempt") DeliveryAttempt attempt, @Body Bundle bundle)
      throws IOException {
    return post(attempt, attempt.address().toString(), Bytes.of(Fhir.json(bundle)));
  }

  /** Gives an empty bundle for a positive answer that has none. */
  private Bundle post(DeliveryAttempt attempt, String url, Bytes bundle) throws IOException {
    HttpPost request = new HttpPost(url);
    request.setHeader("Accept", Constants.HEADER_ACCEPT_VALUE_JSON_NON_LEGACY);
    request.setEntity(new ByteArrayEntity(bundle.array(), JSON));
    try (PartnerCalls.Response response = calls.call(attempt.partner(), request)) {
      String body = PartnerHttp.text(large.load(attempt, response.body()));
      Optional<Resource> resource = body.isEmpty() ? Optional.empty() : PartnerHttp.resource(body);
      Optional<OperationOutcome> outcome =
          resource.filter(OperationOutcome.class::isInstance).map(OperationOutcome.class::cast);
      String words = outcome.map(ResponseReader::words).orElse(body);
      if (response.status() >= 300) {
        throw DeliveryFailure.answered(response.status(), words, response.pause());
      }
      if (resource.isEmpty() && !body.isEmpty()) {
        // A proxy's or a login page's 200 is no proof that the partner has the referral.
        throw new DeliveryFailure(
            Consequence.RETRY_UNKNOWN,
            "the answer was HTTP " + response.status() + " but not FHIR",
            body);
      }
      if (outcome.filter(BundleSender::hasError).isPresent()) {
        throw new DeliveryFailure(Consequence.HOLD, "the partner answered with an error", words);
      }
      return resource
          .filter(Bundle.class::isInstance)
          .map(Bundle.class::cast)
          .orElseGet(Bundle::new);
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
}
