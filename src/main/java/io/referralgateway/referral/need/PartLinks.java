package io.referralgateway.referral.need;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * Ties a referral that was passed on to the first one, as Gravity's indirect referral does. The
 * links are by number, since its recipient may not read the first.
 */
public final class PartLinks {

  private PartLinks() {}

  public static Referral add(Referral onward, Referral first) {
    Identifier number =
        new Identifier()
            .setValue(first.placerId().value())
            .setSystem(
                first
                    .request()
                    .content()
                    .view()
                    .only(ServiceRequest.class)
                    .getIdentifierFirstRep()
                    .getSystem());
    ResourceSet resources = onward.request().content().open();
    resources
        .only(ServiceRequest.class)
        .setBasedOn(null)
        .addBasedOn()
        .setType("ServiceRequest")
        .setIdentifier(number);
    Task task = Content.taskOf(resources);
    task.addPartOf().setType("Task").setIdentifier(number.copy());
    resources.add(Content.TASK_ID, task);
    return onward.withRequest(onward.request().withContent(Content.of(resources)));
  }
}
