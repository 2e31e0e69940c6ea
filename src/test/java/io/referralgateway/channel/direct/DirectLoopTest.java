package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.cda.read.CdaDocument;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.UUID;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Appointment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.InstantType;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Whole referrals over real SMTP and IMAP servers. */
class DirectLoopTest extends RunningGateway {
  private final MailPeer ehr = DIRECT.ehr;

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void a360xRequestGoesToABserRecipientAndEveryStepComesBack(boolean asEndpoint) {
    MailPeer referrer = asEndpoint ? DIRECT.secure : ehr;
    Order360x order = Order360x.any();
    Ref ref = order.ref();
    String request =
        referrer.deliver(
            order.request(), Order360x.file("note.xml", order.referralNote()), Order360x.PDF);

    Bundle bundle = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(bundle)).isEmpty();
    assertThat(Resources.one(bundle, Patient.class).getTelecomFirstRep().getValue())
        .isEqualTo("937-555-0177");
    assertThat(Resources.one(bundle, Coverage.class).getSubscriberId()).isEqualTo("MEMBER-4711");
    assertThat(Resources.all(bundle, DocumentReference.class))
        .map(document -> new String(document.getContentFirstRep().getAttachment().getData(), UTF_8))
        .containsExactly(order.referralNote(), Order360x.PDF.content().text());
    assertThat(referrer.reports(request))
        .map(DeliveryReport::said)
        .isEqualTo(asEndpoint ? List.of("processed", "dispatched") : List.of("dispatched"));

    GATEWAY.report("centre", GatewayClient.update(bundle, TaskStatus.ACCEPTED, "3.0"));
    ParsedMail accepted = referrer.confirm(ref, 1);
    assertThat(accepted.headers().subject()).contains("XDM/1.0/DDM").doesNotContain(Ref.SURNAME);
    assertThat(accepted.headers().references()).containsExactly(request);
    assertThat(
            MailPeer.fields(
                accepted, "MSH-9", "MSH-15", "MSH-21", "ORC-1", "ORC-2", "ORC-5", "PID-3"))
        .containsExactly(
            "OSU^O51^OSU_O51",
            "NE",
            "360X",
            "OK",
            order.id(),
            "IP",
            "MRN-" + ref.number + "^^^&2.999.1.1.1&ISO^MR");

    GATEWAY.report(
        "centre",
        withOutput(
            GatewayClient.update(bundle, TaskStatus.INPROGRESS, "5.1.1"),
            new Appointment()
                .setStatus(Appointment.AppointmentStatus.BOOKED)
                .setStartElement(new InstantType("2026-04-01T10:00:00-04:00"))));
    assertThat(MailPeer.fields(referrer.confirm(ref, 2), "MSH-9.2", "SCH-26", "TQ1-7", "RGS-2"))
        .containsExactly("S12", order.id(), "20260401100000-0400", "A");

    GATEWAY.report("centre", GatewayClient.update(bundle, TaskStatus.INPROGRESS, "5.1.2"));
    ParsedMail noShow = referrer.confirm(ref, 3);
    assertThat(MailPeer.fields(noShow, "MSH-9.2", "TQ1-7", "RGS-2"))
        .containsExactly("S26", "20260401100000-0400", "D");
    assertThat(MailPeer.fields(noShow, "SCH-2"))
        .isEqualTo(MailPeer.fields(referrer.await(ref, 2), "SCH-2"));

    GATEWAY.report(
        "centre",
        withOutput(
            GatewayClient.update(bundle, TaskStatus.COMPLETED, "7.0"),
            FhirBundles.minutes(Resources.one(bundle, Task.class).getFor(), 150)));
    ParsedMail outcome = referrer.confirm(ref, 4);
    assertThat(MailPeer.fields(outcome, "ORC-1", "ORC-5")).containsExactly("SC", "CM");
    assertThat(MailPeer.contents(outcome).documents())
        .singleElement()
        .satisfies(
            note -> {
              assertThat(note.title()).isEqualTo("Consultation Note");
              assertThat(note.orders()).containsExactly(new PlacerId(ref.number, "2.999.1.1.2"));
              assertThat(note.root().text()).contains(Ref.SURNAME, "Minutes a week: 150 min/wk");
            });
    awaitDeliveries(
        ref, Collections.nCopies(5, Delivery.Status.DELIVERED).toArray(Delivery.Status[]::new));
  }

  @Test
  void aFhirReferralGoesToA360xRecipientAndEveryStepComesBack() {
    Ref ref = Ref.to("by-hisp");
    Order360x answers = new Order360x(ref, "");
    assertThat(GATEWAY.message("hospital", FhirBundles.referral(ref, "bser-2.0.0-ballot")).status())
        .isEqualTo(200);

    ParsedMail request = DIRECT.rehab.confirm(ref, 1);
    assertThat(
            MailPeer.fields(
                request, "MSH-9", "ORC-1", "ORC-2.1", "ORC-2.4", "ORC-12.2", "PID-5.1", "DG1-3.1"))
        .containsExactly(
            "OMG^O19^OMG_O19", "NW", ref.number, "ISO", "Exampledoctor", Ref.SURNAME, "R73.03");
    assertThat(MailPeer.contents(request).documents())
        .map(CdaDocument::title)
        .containsExactly("Referral Note");
    awaitDeliveries(ref, Delivery.Status.DELIVERED);

    DIRECT.rehab.deliver(step(answers.osu("OK", "IP", "")));
    assertThat(task(ref, 1).getStatus()).isEqualTo(TaskStatus.ACCEPTED);
    DIRECT.rehab.deliver(step(answers.siu("S12", "202604011000-0400")));
    assertThat(task(ref, 2).getBusinessStatus().getCodingFirstRep().getCode()).isEqualTo("5.1.1");
    DIRECT.rehab.deliver(step(answers.siu("S13", "202604081000-0400")));
    assertThat(task(ref, 3).getNote())
        .last()
        .extracting(Annotation::getText)
        .isEqualTo("Appointment: 2026-04-08 10:00 UTC-04:00");
    DIRECT.rehab.deliver(step(answers.siu("S15", "202604081000-0400")));
    assertThat(task(ref, 4).getBusinessStatus().getCodingFirstRep().getCode()).isEqualTo("5.1.3");
    DIRECT.rehab.deliver(
        Order360x.xdm(
            Order360x.file("A.HL7", answers.osu("SC", "CM", "")),
            Order360x.file("B.XML", answers.document("11488-4"))));
    assertThat(task(ref, 5).getStatus()).isEqualTo(TaskStatus.COMPLETED);
    Bundle outcome = RECIPIENT.awaitBundle(ref.number, 5);
    assertThat(
            Resources.one(outcome, DocumentReference.class)
                .getContentFirstRep()
                .getAttachment()
                .getData())
        .isEqualTo(answers.document("11488-4").getBytes(UTF_8));
    assertThat(PublishedGuideValidator.of("bser-2.0.0-ballot").errors(outcome)).isEmpty();
  }

  @Test
  void aCancellationBetween360xPartiesIsFinalOnlyWhenItIsConfirmed() {
    Order360x order = Order360x.any();
    Ref ref = order.ref();
    ehr.send(addressed("rehab@hisp.example", order.request()));
    assertThat(MailPeer.contents(DIRECT.rehab.confirm(ref, 1)).documents())
        .map(note -> note.file().content().text())
        .containsExactly(order.referralNote());

    ehr.deliver(step(order.osu("CA", "CA", "Moved away")));
    assertThat(
            MailPeer.fields(DIRECT.rehab.confirm(ref, 2), "MSH-9.1", "ORC-1", "ORC-2", "ORC-16.2"))
        .containsExactly("OSU", "CA", order.id(), "Moved away");
    awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED);
    assertThat(referral(ref).state()).isEqualTo(State.CANCEL_REQUESTED);

    DIRECT.rehab.deliver(step(order.osu("CR", "CA", "")));
    ParsedMail confirmation = ehr.confirm(ref, 1);
    assertThat(MailPeer.fields(confirmation, "ORC-1", "ORC-5")).containsExactly("CR", "CA");
    assertThat(confirmation.headers().from()).isEqualTo("rehab@hisp.example");
  }

  private Bytes addressed(String to, AttachedFile file) {
    return OutgoingMail.of(ehr.address(), to, UUID.randomUUID().toString(), Instant.now(), "")
        .write("", "", List.of(file), DirectLink.Confirmation.NONE);
  }

  private static AttachedFile step(String message) {
    return Order360x.xdm(Order360x.file("STEP.HL7", message));
  }

  private static Bundle withOutput(Bundle update, Resource output) {
    Resources.one(update, Task.class)
        .addOutput()
        .setType(new CodeableConcept().setText("Output"))
        .setValue(FhirBundles.add(update, output));
    return update;
  }

  private static Task task(Ref ref, int nth) {
    return Resources.one(RECIPIENT.awaitBundle(ref.number, nth), Task.class);
  }
}
