package io.referralgateway.channel.fhir.api;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.rest.api.MethodOutcome;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.exceptions.BaseServerResponseException;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import java.util.function.Supplier;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.OperationOutcome;
import org.hl7.fhir.r4.model.Resource;

/** Hands a write to the intake route, and turns its answer into HAPI's terms. */
final class IntakeAdapter {
  /** A refusal that the intake has already kept. */
  static final class RefusedWrite extends BaseServerResponseException {
    RefusedWrite(Answer answer) {
      super(answer.status(), "refused", Fhir.parse(OperationOutcome.class, answer.body().text()));
    }
  }

  private final PartnerDirectory directory;
  private final ProducerTemplate routes;

  IntakeAdapter(PartnerDirectory directory, ProducerTemplate routes) {
    this.directory = directory;
    this.routes = routes;
  }

  /** The id of the partner that the token belongs to. */
  static String partnerId(RequestDetails request) {
    return ((ServletRequestDetails) request).getServletRequest().getUserPrincipal().getName();
  }

  Partner partner(RequestDetails request) {
    return directory.byId(partnerId(request)).orElseThrow();
  }

  Answer submit(FhirInput input) {
    return NotStoredException.answerOf(
        () ->
            requireNonNull(routes.requestBody("direct:fhir-intake", input, CommitResult.class))
                .answer());
  }

  <T extends Resource> T submit(FhirInput input, Class<T> expected) {
    return Fhir.parse(expected, requireTaken(submit(input)).body().text());
  }

  Answer requireTaken(Answer answer) {
    if (answer.status() >= 400) {
      throw new RefusedWrite(answer);
    }
    return answer;
  }

  /** Runs a write that is no referral event. If it is refused, it is kept and answered like one. */
  <T> T keepingRefusal(WriteRequest request, Supplier<T> write) {
    Refusal refusal;
    try {
      return write.get();
    } catch (Refusal refused) {
      refusal = refused;
    } catch (PartnerServerFailure failure) {
      refusal =
          new Refusal(
              Refusal.Kind.UNAVAILABLE, "the Task could not be read: " + failure.getMessage());
    }
    throw new RefusedWrite(
        submit(new FhirInput.Unreadable(request.partner(), request.body(), refusal)));
  }

  static Bytes body(RequestDetails request) {
    return new Bytes(request.loadRequestContents());
  }

  WriteRequest write(RequestDetails request) {
    return WriteRequest.of(partner(request), request);
  }

  static MethodOutcome outcome(Resource stored, boolean created) {
    return new MethodOutcome(stored.getIdElement(), created).setResource(stored);
  }
}
