package io.referralgateway.partner;

import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.Snomed;
import org.hl7.fhir.r4.model.CodeableConcept;

/** The service of a referral that names none. */
public final class DefaultService {
  private DefaultService() {}

  /** The recipient's first, or else only what is true of every referral. */
  public static CodeableConcept of(Partner recipient, Remarks remarks) {
    if (recipient.settings().services().isEmpty()) {
      remarks.add(
          "service",
          "the message names none and "
              + recipient.key("services")
              + " is not set, so it is only \"Patient referral\"");
      return new CodeableConcept(Snomed.patientReferral());
    }
    PartnerSettings.Offering first = recipient.settings().services().get(0);
    CodeableConcept service = new CodeableConcept().setText(first.name());
    return first.code() == null ? service : service.addCoding(Fhir.coding(first.code()));
  }
}
