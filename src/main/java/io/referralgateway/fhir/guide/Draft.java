package io.referralgateway.fhir.guide;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A referral's resources on their way into a guide's shape.
 *
 * @param referral gives the ids and times of whatever a guide has to add
 */
public record Draft(Referral referral, ResourceSet resources, Remarks remarks) {
  public Task task() {
    return resources.only(Task.class);
  }

  public ServiceRequest request() {
    return resources.only(ServiceRequest.class);
  }

  public PractitionerRole referrer() {
    return resources.find(request().getRequester(), PractitionerRole.class).orElseThrow();
  }

  public PractitionerRole recipient() {
    return resources.find(request().getPerformerFirstRep(), PractitionerRole.class).orElseThrow();
  }
}
