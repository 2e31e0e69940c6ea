package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.FhirBundles;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import java.util.Base64;
import java.util.List;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Task;
import org.hl7.fhir.r4.model.Task.TaskStatus;
import org.junit.jupiter.api.Test;

/** Whole referrals over real SMTP and IMAP servers. */
/** Loops by Direct with partners that do not speak 360X. */
class DirectPayloadLoopTest extends RunningGateway {
  private final MailPeer ehr = DIRECT.ehr;

  @Test
  void aPlainDocumentGetsItsStatusInWordsWithTheReportAttached() {
    Order360x order = Order360x.any();
    Ref ref = order.ref();
    MailPeer doctor = ehr.as("doctor@ehr.example");
    String request =
        doctor.send(
            doctor.mail(
                "Please call in the morning.", Order360x.file("note.xml", order.referralNote())));
    Bundle bundle = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(Resources.notes(bundle)).contains("From the mail: Please call in the morning.");
    doctor.awaitReports(request, 1);

    Bundle done = GatewayClient.update(bundle, TaskStatus.COMPLETED, "7.0");
    Resources.one(done, Task.class).addNote().setText("Came 11 times");
    Resources.one(done, Task.class)
        .addOutput()
        .setType(new CodeableConcept().setText("Report"))
        .setValue(
            new Attachment()
                .setContentType("application/pdf")
                .setTitle("../Final report")
                .setData(Order360x.PDF.bytes()));
    GATEWAY.report("centre", done);

    ParsedMail status = ehr.confirm(ref, 1);
    assertThat(status.headers().subject()).isEqualTo("Referral status: completed");
    assertThat(status.text())
        .contains(
            "Tess " + Ref.SURNAME,
            "Recipient: Example Centre",
            "Status: completed",
            "Came 11 times");
    assertThat(status.enclosures())
        .containsExactly(
            new AttachedFile("1-Final-report.pdf", "application/pdf", Order360x.PDF.content()));
    assertThat(doctor.about(ref)).as("only a configured address gets patient data").isEmpty();
  }

  @Test
  void aRecipientWithout360xGetsADocumentAndClosesTheLoopWithAConsultNote() {
    Ref ref = Ref.to("by-letter").with("MSH-4", "SURGERY");
    GATEWAY.refer(ref);
    ParsedMail request = DIRECT.dietitian.await(ref, 1);
    assertThat(request.enclosures()).map(AttachedFile::name).containsExactly("referral-note.xml");
    awaitDeliveries(ref, Delivery.Status.DELIVERED);

    DIRECT.dietitian.send(
        DIRECT
            .dietitian
            .letter(request.headers().messageId())
            .write(
                "Re: Referral",
                "We have phoned " + Ref.SURNAME,
                List.of(),
                DirectLink.Confirmation.NONE));
    assertThat(awaitHeld("answers the mail of referral " + ref.number))
        .contains("\tto-read\tby-letter\t");

    Order360x answers = new Order360x(ref, "");
    DIRECT.dietitian.send(
        DIRECT
            .dietitian
            .letter(request.headers().messageId())
            .write(
                "",
                "",
                List.of(Order360x.file("a.xml", answers.document("11506-3"))),
                DirectLink.Confirmation.NONE));
    CLINIC.awaitStatus(ref.number, "in-progress");
    String named =
        answers
            .document("11488-4")
            .replaceFirst(
                "<component>",
                "<inFulfillmentOf><order><id root=\"2.999.9.9\" extension=\""
                    + ref.number
                    + "\"/></order></inFulfillmentOf><component>");
    DIRECT.dietitian.deliver(Order360x.file("b.xml", named));
    assertThat(CLINIC.awaitStatus(ref.number, "completed").get("OBX-5"))
        .endsWith(Base64.getEncoder().encodeToString(named.getBytes(UTF_8)));
  }

  @Test
  void aConsultNoteThatNamesNoReferralCountsOnlyWhereItsPatientHasOneOpen() {
    Function<String, Ref> refer =
        number -> {
          Ref ref =
              Ref.to("by-letter")
                  .with("MSH-4", "SURGERY")
                  .with("PID-3", "MRN-" + number)
                  .with("PID-7", "19511111");
          GATEWAY.refer(ref);
          awaitDeliveries(ref, Delivery.Status.DELIVERED);
          return ref;
        };
    Ref first = refer.apply("A");
    Ref second = refer.apply("B");
    AttachedFile note =
        Order360x.file(
            "a.xml", Order360x.any().document("11488-4").replace("19680229", "19511111"));
    DIRECT.dietitian.deliver(note);
    awaitHeld("its patient has 2 open ones");

    GATEWAY.refer(first.as("I14"));
    CLINIC.awaitStatus(first.number, "cancelled");
    DIRECT.dietitian.deliver(note);
    CLINIC.awaitStatus(second.number, "completed");
  }

  @Test
  void aRefInAMailIsChangedAndAnsweredInItsOwnTerms() {
    Ref ref = Ref.any();
    MailPeer desk = ehr.as("desk@ehr.example");
    desk.deliver(Order360x.file("ref.hl7", ref.text()), Order360x.PDF);
    RECIPIENT.awaitBundle(ref.number, 1);
    desk.deliver(Order360x.file("ref.hl7", ref.as("I13").with("RF1-2", "S").text()));
    Bundle changed = RECIPIENT.awaitBundle(ref.number, 2);
    assertThat(Resources.one(changed, Task.class).getPriority()).isEqualTo(Task.TaskPriority.STAT);
    assertThat(
            Resources.one(changed, DocumentReference.class)
                .getContentFirstRep()
                .getAttachment()
                .getData())
        .isEqualTo(Order360x.PDF.bytes());

    GATEWAY.report("centre", GatewayClient.update(changed, TaskStatus.ACCEPTED, "3.0"));
    assertThat(MailPeer.fields(desk.confirm(ref, 1), "MSH-9.1", "RF1-1.1", "RF1-6"))
        .containsExactly("RRI", "A", ref.number);
    desk.deliver(Order360x.file("ref.hl7", ref.as("I15").text()));
    assertThat(MailPeer.fields(desk.await(ref, 2), "RF1-1.4")).containsExactly("accepted");
  }

  @Test
  void aFhirBundleInAMailIsARequestOrAReport() {
    Ref ref = Ref.to("by-hisp");
    Bundle bundle = FhirBundles.referral(ref, "bser-2.0.0-ballot");
    ehr.deliver(Order360x.file("referral.json", Fhir.json(bundle)));
    DIRECT.rehab.confirm(ref, 1);

    Bundle declined = GatewayClient.update(bundle, TaskStatus.REJECTED, "4.0");
    Resources.one(declined, Task.class).getStatusReason().setText("No places");
    DIRECT.rehab.deliver(
        Order360x.file("task.xml", Fhir.context().newXmlParser().encodeResourceToString(declined)));
    assertThat(ehr.confirm(ref, 1).text()).contains("Status: declined", "Reason: No places");
  }

  @Test
  void aSummaryIsAReferralOnlyIfItGivesAReasonAndIsNoDischargeSummary() {
    Order360x order = Order360x.any();
    ehr.deliver(Order360x.file("a.xml", order.document("18842-5")));
    assertThat(awaitHeld("a document of this class asks for nothing")).contains("\tto-read\t");
    ehr.deliver(Order360x.file("a.xml", order.document("34133-9").replace("42349-1", "10164-2")));
    awaitHeld("gives no reason for a referral");
    assertThat(RECIPIENT.received(order.ref().number)).isEmpty();

    ehr.deliver(Order360x.file("a.xml", order.document("34133-9")));
    assertThat(RECIPIENT.awaitCalls(order.ref().number, 1)).hasSize(1);
  }

  @Test
  void aSpecialtysNotesGoByTheirClass() {
    Ref ref = Ref.to("by-letter").with("MSH-4", "SURGERY");
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    Order360x answers = new Order360x(ref, "");
    String order =
        "<inFulfillmentOf><order><id root=\"2.999.9.9\" extension=\""
            + ref.number
            + "\"/></order></inFulfillmentOf><component>";
    DIRECT.dietitian.deliver(
        Order360x.file(
            "a.xml",
            answers
                .document("11508-9")
                .replaceFirst(
                    "displayName=\"Document", "displayName=\"Physical therapy Progress note")
                .replaceFirst("<component>", order)));
    CLINIC.awaitStatus(ref.number, "in-progress");
    DIRECT.dietitian.deliver(
        Order360x.file(
            "b.xml",
            answers
                .referralNote()
                .replaceFirst("57133-1", "34800-3")
                .replace("22.1.14", "22.1.4")
                .replaceFirst("<component>", order)));
    CLINIC.awaitStatus(ref.number, "completed");
  }

  @Test
  void theSameDocumentUnderOtherWordsIsTheSameReferral() {
    Order360x order = Order360x.any();
    AttachedFile note = Order360x.file("note.xml", order.referralNote());
    ehr.deliver(note);
    ehr.send(ehr.mail("Once more, to be safe.", note));
    assertThat(Resources.notes(RECIPIENT.awaitBundle(order.ref().number, 2)))
        .contains("From the mail: Once more, to be safe.");
  }
}
