package io.referralgateway.format.fhir.guide;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.Arrays;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A referral's resources on their way into a guide's shape.
 *
 * @param referral gives the ids and times of whatever a guide has to add
 */
public record DraftResources(Referral referral, ResourceSet resources, Remarks remarks) {
  public Task task() {
    return resources.only(Task.class);
  }

  public ServiceRequest request() {
    return resources.only(ServiceRequest.class);
  }

  public StatementReader statements() {
    return new StatementReader(resources, referral.lastStep().at());
  }

  public PractitionerRole referrer() {
    return resources.find(request().getRequester(), PractitionerRole.class).orElseThrow();
  }

  public PractitionerRole recipient() {
    return resources.find(request().getPerformerFirstRep(), PractitionerRole.class).orElseThrow();
  }

  /** For what the guide has no room for in that element of the request. */
  void asNote(String element, String text) {
    remarks.add(
        "ServiceRequest." + element,
        "the guide has no room for all of it, so the rest is in a note");
    request().addNote().setText(text);
  }

  /** FHIR has several kinds of order, and each guide takes only some. */
  void narrowIntent(String... allowed) {
    String intent = Fhir.text(request().getIntentElement());
    if (!Arrays.asList(allowed).contains(intent)) {
      asNote("intent", "Kind of order: " + ValueWords.label(intent));
      request().setIntent(ServiceRequest.ServiceRequestIntent.ORDER);
    }
  }
}
