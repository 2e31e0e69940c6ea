package io.referralgateway.fhir.write;

import io.referralgateway.fhir.guide.Guides;
import io.referralgateway.fhir.validation.Finding;
import io.referralgateway.fhir.validation.Validators;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/**
 * A referral written for a FHIR partner, and what the validator says of it.
 *
 * @param resources the Task and what it refers to, linked as they are when hosted
 * @param bundle the same resources as they are sent
 */
public record FhirOutput(
    List<Resource> resources, Bundle bundle, List<Finding> findings, List<String> remarks) {

  /** Writes and validates. Commands and the running gateway both come here. */
  public static FhirOutput of(
      Referral referral,
      Partner partner,
      @Nullable Task current,
      String bundleId,
      @Nullable String ownBase,
      Validators validators) {
    Remarks remarks = new Remarks();
    List<Resource> resources = new ReferralWriter(referral, partner, remarks).write(current);
    Bundle bundle = Envelopes.pack(resources, partner, bundleId, referral.lastStep().at(), ownBase);
    return new FhirOutput(
        resources, bundle, validators.of(Guides.of(partner)).validate(bundle), remarks.lines());
  }

  public List<Finding> errors() {
    return Finding.errors(findings);
  }
}
