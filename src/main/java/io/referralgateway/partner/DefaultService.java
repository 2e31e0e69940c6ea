package io.referralgateway.partner;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Snomed;
import io.referralgateway.referral.content.UseCaseTag;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Chooses the service for a referral that names none, and remarks on a service that the recipient
 * is not known to give.
 */
public final class DefaultService {
  private DefaultService() {}

  /** The recipient's first service, or else the general code for a patient referral. */
  private static CodeableConcept of(Partner recipient, Remarks remarks) {
    if (recipient.organisation().services().isEmpty()) {
      remarks.add(
          "service",
          "the message names none and "
              + recipient.key("services")
              + " is not set, so it is only \"Patient referral\"");
      return new CodeableConcept(Snomed.patientReferral());
    }
    return conceptOf(recipient.organisation().services().get(0));
  }

  /**
   * The service that a request names. It is never swapped: only the recipient can say whether it
   * gives it.
   */
  public static CodeableConcept unlessNamed(
      ServiceRequest request, Partner recipient, Remarks remarks) {
    if (!request.hasCode()) {
      return of(recipient, remarks);
    }
    List<PartnerSettings.Service> offered = recipient.organisation().services();
    if (!offered.isEmpty()
        && offered.stream().noneMatch(each -> Fhir.same(request.getCode(), conceptOf(each)))) {
      remarks.add(
          "service",
          "the service that the referral names is not among "
              + recipient.key("services")
              + "; it goes as it came");
    }
    return request.getCode();
  }

  /**
   * The use case of the service that a request names, else of the recipient's first service, else
   * the request's own.
   */
  public static Optional<String> useCase(ServiceRequest request, Partner recipient) {
    List<PartnerSettings.Service> offered = recipient.organisation().services();
    return offered.stream()
        .filter(each -> Fhir.same(request.getCode(), conceptOf(each)))
        .findFirst()
        .or(() -> offered.stream().findFirst())
        .map(PartnerSettings.Service::useCase)
        .or(() -> UseCaseTag.of(request));
  }

  public static CodeableConcept conceptOf(PartnerSettings.Service offering) {
    CodeableConcept service = new CodeableConcept().setText(offering.name());
    return offering.code() == null ? service : service.addCoding(Fhir.coding(offering.code()));
  }
}
