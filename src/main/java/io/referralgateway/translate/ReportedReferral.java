package io.referralgateway.translate;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.format.fhir.write.ReferrerView;
import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.write.V2Writer;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.DateTimeType;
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

  /**
   * What a referrer hears when its referral reaches that state. It has the request's own time, so
   * it is the same on each run.
   */
  static Translation toReferrer(
      Referral made,
      State state,
      Partner referrer,
      Partner recipient,
      Setup setup,
      Remarks remarks) {
    Refusal.requireValid(
        (made.request().format() == Format.HL7V2 || made.request().format().isPlain())
            && made.history().size() == 1,
        "a status can be shown only for a new referral in HL7 v2 or plain JSON");
    DateTimeType authored =
        made.request().content().open().only(ServiceRequest.class).getAuthoredOnElement();
    Instant at =
        !authored.hasValue()
            ? Instant.EPOCH
            : authored.getValueAsString().contains("T")
                ? authored.getValue().toInstant()
                : LocalDate.of(authored.getYear(), authored.getMonth() + 1, authored.getDay())
                    .atStartOfDay(referrer.zone())
                    .toInstant();
    Referral referral =
        Referral.open(
                made.id(), made.referrer(), made.recipient(), made.placerId(), made.request(), at)
            .reported(state, null, List.of(), Feedback.NONE, Visit.NONE, at);
    if (made.request().format().isPlain()) {
      return Translation.inPlainJson(referral, referrer, referrer, recipient, setup, remarks);
    }
    V2Message status =
        new V2Writer(referral, referrer, recipient, setup.mappings())
            .toReferrer(
                Er7Codec.parse(made.request().referrerView()),
                made.publishedId("preview"),
                remarks);
    return new Translation(
        V2ByteCodec.decode(V2ByteCodec.encode(status)), "hl7", List.of(), remarks.lines());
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
