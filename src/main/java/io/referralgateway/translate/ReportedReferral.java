package io.referralgateway.translate;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A recipient's report as a referral. The request is not at hand, so it has only its id, its
 * patient and its parties.
 */
final class ReportedReferral {
  private ReportedReferral() {}

  static Referral of(
      ReferralEvent.StatusReported report, String id, Partner referrer, Partner recipient) {
    PlacerId placerId = requireNonNull(report.placerId());
    ResourceSet resources = new ResourceSet();
    ServiceRequest request =
        new ServiceRequest()
            .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
            .setIntent(ServiceRequest.ServiceRequestIntent.ORDER);
    resources.add(Content.REQUEST_ID, request);
    request
        .addIdentifier()
        .setType(IdentifierTypes.of(IdentifierTypes.PLACER))
        .setValue(placerId.value())
        .setSystem(referrer.organisation().identifierSystem());
    request
        .setSubject(resources.add(Content.PATIENT_ID, report.patient()))
        .setRequester(role("referrer", referrer, resources))
        .addPerformer(role("recipient", recipient, resources));
    Request known =
        new Request(
            List.of(),
            Content.of(resources),
            Format.FHIR,
            new ReferrerView(new Task().setStatus(Task.TaskStatus.REQUESTED), Map.of(), false)
                .json());
    return ReportMerger.apply(
        Referral.open(id, referrer.id(), recipient.id(), placerId, known, Instant.now()),
        report,
        Instant.now());
  }

  private static Reference role(String stem, Partner partner, ResourceSet resources) {
    return resources.add(
        stem + "-role",
        new PractitionerRole()
            .setOrganization(
                resources.add(
                    stem + "-organization",
                    new Organization().setActive(true).setName(Texts.orNull(partner.name())))));
  }
}
