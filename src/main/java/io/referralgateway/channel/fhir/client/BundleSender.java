package io.referralgateway.channel.fhir.client;

import static java.nio.charset.StandardCharsets.UTF_8;

import ca.uhn.fhir.rest.api.Constants;
import io.referralgateway.channel.PartnerCalls;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.LargeDeliveries;
import io.referralgateway.format.fhir.read.ResponseReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.util.Optional;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.HttpEntityEnclosingRequestBase;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.client.methods.HttpPut;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.entity.ContentType;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Sends a bundle or its Task to a partner's server, and judges the answer. HAPI's client would
 * encode the bundle again, and takes nothing but a Bundle for success, though an empty 200 or 202
 * is common.
 */
@Component
public final class BundleSender {
  private static final ContentType JSON = ContentType.create(Constants.CT_FHIR_JSON_NEW, UTF_8);

  private final PartnerCalls calls;
  private final PartnerCredentials credentials;
  private final LargeDeliveries large;

  BundleSender(PartnerCalls calls, PartnerCredentials credentials, LargeDeliveries large) {
    this.credentials = credentials;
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

  /** Makes the one request of a transaction by itself, and gives the answer as a transaction's. */
  public Bundle sendTask(@Variable("attempt") DeliveryAttempt attempt, @Body Bundle bundle)
      throws IOException {
    Bundle.BundleEntryComponent entry = bundle.getEntryFirstRep();
    String url =
        StringUtils.stripEnd(attempt.address().toString(), "/") + "/" + entry.getRequest().getUrl();
    HttpEntityEnclosingRequestBase request =
        entry.getRequest().getMethod() == Bundle.HTTPVerb.POST
            ? new HttpPost(url)
            : new HttpPut(url);
    if (entry.getRequest().hasIfMatch()) {
      request.setHeader("If-Match", entry.getRequest().getIfMatch());
    }
    try (PartnerCalls.Response response =
        call(attempt, request, Bytes.of(Fhir.json(entry.getResource())))) {
      Bundle answer = new Bundle().setType(Bundle.BundleType.TRANSACTIONRESPONSE);
      answer
          .addEntry()
          .getResponse()
          .setStatus(String.valueOf(response.status()))
          .setEtag(response.header("ETag"))
          .setLocation(
              judged(attempt, response)
                  .filter(stored -> stored instanceof Task && stored.hasId())
                  .map(ResourceSet::keyOf)
                  .orElse(response.header("Location")));
      return answer;
    }
  }

  /** Gives an empty bundle for a positive answer that has none. */
  private Bundle post(DeliveryAttempt attempt, String url, Bytes bundle) throws IOException {
    try (PartnerCalls.Response response = call(attempt, new HttpPost(url), bundle)) {
      return judged(attempt, response)
          .filter(Bundle.class::isInstance)
          .map(Bundle.class::cast)
          .orElseGet(Bundle::new);
    }
  }

  private PartnerCalls.Response call(
      DeliveryAttempt attempt, HttpEntityEnclosingRequestBase request, Bytes body)
      throws IOException {
    request.setHeader("Accept", Constants.HEADER_ACCEPT_VALUE_JSON_NON_LEGACY);
    request.setEntity(new ByteArrayEntity(body.array(), JSON));
    return calls.call(attempt.partner(), credentials.authorized(attempt.partner(), request));
  }

  /** The resource of a positive answer. Any other answer fails the try. */
  private Optional<Resource> judged(DeliveryAttempt attempt, PartnerCalls.Response response)
      throws IOException {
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
    return resource;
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
