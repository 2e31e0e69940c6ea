package io.referralgateway.channel.direct;

import static io.referralgateway.store.delivery.Delivery.Status.DELIVERED;
import static io.referralgateway.store.delivery.Delivery.Status.HELD;
import static io.referralgateway.store.delivery.Delivery.Status.PENDING;
import static io.referralgateway.store.delivery.Delivery.Status.UNKNOWN;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.flow.delivery.DeliverySweep;
import io.referralgateway.format.direct.mail.OutgoingMail;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.support.Pki;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Bytes;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.springframework.beans.factory.annotation.Autowired;

/** A mail counts as delivered only by its MDN. */
class MdnTest extends RunningGateway {
  private final MailPeer rehab = DIRECT.rehab;

  @Autowired private MdnStore mdns;
  @Autowired private DeliverySweep sweep;

  @Test
  void aMissingMdnLeadsToTheSameMailAgainThenToAHoldAndALateOneStillCounts() {
    Ref ref = refer("by-hisp");
    ParsedMail first = rehab.await(ref, 1);
    assertThat(first.headers().wantsDispatched()).isTrue();
    endTheWait(ref, 1);
    assertThat(rehab.await(ref, 2)).isEqualTo(first);
    endTheWait(ref, 2);
    assertThat(awaitDeliveries(ref, HELD).get(0).reason())
        .contains("no MDN came for any of 2 sends", "by-hisp.direct.confirm");

    rehab.confirm(ref, 2);
    awaitDeliveries(ref, DELIVERED);
    assertThat(referral(ref).state()).as("an MDN accepts nothing").isEqualTo(State.REQUESTED);
  }

  @Test
  void aMailThatWasProcessedButNotDispatchedIsHeldAndNotSentTwice() {
    Ref ref = refer("by-hisp");
    rehab.send(rehab.letter(idOf(rehab, ref)).processed());
    awaitMdn(ref, MdnStore.Mdn.PROCESSED);
    endTheWait(ref, 1);
    assertThat(awaitDeliveries(ref, HELD).get(0).reason()).contains("no dispatched MDN");
    assertThat(rehab.about(ref)).hasSize(1);
  }

  @Test
  void theNextEventWaitsForTheMdnOrForAnAnswerAndARestartDoesNotEndTheWait() {
    Ref ref = refer("by-hisp");
    awaitMdn(ref, MdnStore.Mdn.AWAITED);
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    sweep.recover();
    rehab.await(refer("by-hisp"), 1);
    assertThat(deliveries(ref)).map(Delivery::status).containsExactly(UNKNOWN, PENDING);
    assertThat(rehab.about(ref)).hasSize(1);

    rehab.deliver(Order360x.file("a.hl7", new Order360x(ref, "").osu("OK", "IP", "")));
    assertThat(MailPeer.v2(rehab.await(ref, 2)).get("ORC-1")).isEqualTo("XO");
  }

  @Test
  void aChangeBehindAMailThatWasNotKnownToHaveGoneGoesAsAChangeOnceTheRecipientHasAnswered() {
    Ref ref = refer("by-hisp");
    awaitMdn(ref, MdnStore.Mdn.AWAITED);
    String request = "WHERE id = '" + deliveries(ref).get(0).id() + "'";
    // So it stands when the mail server's answer was lost.
    sql("UPDATE delivery SET mdn = 'NONE', sends = 0 " + request);
    GATEWAY.refer(ref.as("I13").with("RF1-2", "S"));
    rehab.deliver(Order360x.file("a.hl7", new Order360x(ref, "").osu("OK", "IP", "")));
    Waiting.until(() -> referral(ref).state(), State.ACCEPTED::equals);

    sql("UPDATE delivery SET due_at = 0 " + request);

    assertThat(MailPeer.v2(rehab.await(ref, 2)).get("ORC-1")).isEqualTo("XO");
  }

  @Test
  void aFailedMdnHoldsEvenAfterAProcessedOneAndTheOperatorCanSendAgain() {
    Ref ref = refer("by-hisp");
    OutgoingMail reply = rehab.letter(idOf(rehab, ref));
    rehab.send(reply.processed());
    rehab.send(reply.failed("No chart for " + Ref.SURNAME));
    Delivery held = awaitDeliveries(ref, HELD).get(0);
    assertThat(held.reason()).contains("an MDN that says failed", "No chart for");

    assertThat(held("retry", held.id()).status()).isZero();
    assertThat(rehab.confirm(ref, 2).headers().messageId()).isNotEqualTo(reply.inReplyTo());
    assertThat(rehab.about(ref))
        .map(mail -> MailPeer.v2(mail).get("MSH-10"))
        .containsOnly(MailPeer.v2(rehab.await(ref, 1)).get("MSH-10"));
    awaitDeliveries(ref, DELIVERED);
  }

  @Test
  void aBounceHoldsAndOneThatIsOnlyATimeoutLeadsToARetry() {
    Ref ref = refer("by-hisp");
    String id = idOf(rehab, ref);
    DIRECT.toMailbox(bounce(id, "delayed", "4.4.1"));
    DIRECT.toMailbox(bounce(id, "failed", "5.4.71"));
    String second = rehab.confirm(ref, 2).headers().messageId();
    assertThat(second).isNotEqualTo(id);
    awaitDeliveries(ref, DELIVERED);
    DIRECT.toMailbox(bounce(second, "failed", "5.1.1"));
    assertThat(awaitDeliveries(ref, HELD).get(0).reason())
        .contains("a DSN that says failed: 5.1.1", "no such mailbox");
  }

  @Test
  void theOutcomeFollowsAStatusThatBouncedAndBringsItsNotes() {
    Order360x order = Order360x.any();
    DIRECT.ehr.deliver(Order360x.file("note.xml", order.referralNote()));
    Bundle bundle = RECIPIENT.awaitBundle(order.ref().number, 1);
    Bundle accepted = GatewayClient.update(bundle, Task.TaskStatus.ACCEPTED, "3.0");
    Resources.one(accepted, Task.class).addNote().setText("Bring shoes");
    GATEWAY.report("centre", accepted);
    DIRECT.toMailbox(
        bounce(DIRECT.ehr.await(order.ref(), 1).headers().messageId(), "failed", "5.2.2"));
    awaitDeliveries(order.ref(), DELIVERED, HELD);

    GATEWAY.report("centre", GatewayClient.update(bundle, Task.TaskStatus.COMPLETED, "7.0"));

    assertThat(DIRECT.ehr.confirm(order.ref(), 2).text())
        .contains("Status: completed", "Bring shoes");
    awaitDeliveries(order.ref(), DELIVERED, HELD, DELIVERED);
  }

  @ParameterizedTest
  @CsvSource({
    "receipts@ehr.example, receipts@ehr.example",
    "somebody@elsewhere.example, writer@ehr.example"
  })
  void anMdnGoesWhereItIsAskedForIfThatIsThePartners(String asked, String reached) {
    MailPeer writer = DIRECT.ehr.as("writer@ehr.example");
    String mail =
        writer.mail("", Order360x.file("note.xml", Order360x.any().referralNote())).text();
    String id =
        writer.send(
            Bytes.of(
                mail.replace("Notification-To: writer@ehr.example", "Notification-To: " + asked)));
    assertThat(writer.as(reached).awaitReports(id, 1)).isNotEmpty();
    assertThat(DIRECT.mailsFor("somebody@elsewhere.example")).isEmpty();
  }

  @Test
  void onlyTheRecipientCanConfirm() {
    Ref ref = refer("by-hisp");
    String id = idOf(rehab, ref);
    DIRECT.ehr.send(DIRECT.ehr.letter(id).dispatched());
    rehab.send(
        Bytes.of(
            rehab
                .letter(id)
                .dispatched()
                .text()
                .replace("rfc822; intake@rehab.example", "rfc822; other@elsewhere.example")));
    awaitHeld("the gateway sent its sender no message " + id);
    awaitHeld("speaks for other@elsewhere.example");
    assertThat(deliveries(ref)).map(Delivery::status).containsExactly(UNKNOWN);
    assertThat(rehab.inbox())
        .as("an MDN is never answered")
        .noneMatch(mail -> mail.text().contains("speaks for"));
  }

  @Test
  void atTheEndpointAnUnsignedMailCanReportABounceButNeitherConfirmNorUndo() {
    Ref ref = refer("secure");
    String id = idOf(DIRECT.secure, ref);
    assertThat(DIRECT.toListener(DIRECT.secure.letter(id).dispatched().array()))
        .startsWith("554 encryption");
    assertThat(DIRECT.toListener(bounce(id, "failed", "5.2.2"))).isEmpty();
    awaitDeliveries(ref, HELD);

    DIRECT.secure.confirm(ref, 1);
    assertThat(DIRECT.toListener(bounce(id, "failed", "5.2.3"))).startsWith("554 ");
    assertThat(deliveries(ref)).map(Delivery::status).containsExactly(DELIVERED);
  }

  @Test
  void nothingIsEncryptedForACertificateFromTheDnsThatFailsACheck() {
    Ref ref = refer("by-dns");
    Delivery held = awaitDeliveries(ref, HELD).get(0);
    assertThat(held.reason())
        .contains("discovery", "no certificate was found for desk@published.example");

    DIRECT.dns.addCertificate("desk.published.example", Pki.revoked("desk@published.example"));
    held("retry", held.id());
    assertThat(awaitDeliveries(ref, HELD).get(0).reason()).contains("the revocation check failed");
    assertThat(DIRECT.mailsFor("desk@published.example")).isEmpty();

    MailPeer recipient =
        new MailPeer(DIRECT, "desk@published.example", Pki.issue("published.example"));
    DIRECT.dns.addCertificate("published.example", recipient.identity());
    held("retry", held.id());
    ParsedMail mail = recipient.await(ref, 1);
    assertThat(mail.headers().wantsDispatched()).isFalse();
    assertThat(new String(DIRECT.mailsFor(recipient.address()).get(0), UTF_8))
        .doesNotContain("Subject", "XDM/");
    recipient.send(recipient.letter(mail.headers().messageId()).processed());
    awaitDeliveries(ref, DELIVERED);
  }

  private static Ref refer(String recipient) {
    Ref ref = Ref.to(recipient).with("MSH-4", "SURGERY");
    GATEWAY.refer(ref);
    return ref;
  }

  private String idOf(MailPeer peer, Ref ref) {
    awaitMdn(ref, MdnStore.Mdn.AWAITED);
    return peer.await(ref, 1).headers().messageId();
  }

  private void awaitMdn(Ref ref, MdnStore.Mdn mdn) {
    Waiting.until(() -> mdns.of(deliveries(ref).get(0)), tracking -> tracking.mdn() == mdn);
  }

  private void endTheWait(Ref ref, int sends) {
    Delivery delivery = deliveries(ref).get(0);
    Waiting.until(() -> mdns.of(delivery), tracking -> tracking.sends() == sends);
    sql("UPDATE delivery SET due_at = 0 WHERE id = '" + delivery.id() + "'");
  }

  /** As mail servers write it, with the original's id only in its returned headers. */
  private static byte[] bounce(String messageId, String action, String status) {
    return """
    From: MAILER-DAEMON@relay.example
    Content-Type: multipart/report; report-type=delivery-status; boundary=b

    --b

    Sorry.
    --b
    Content-Type: message/delivery-status

    Reporting-MTA: dns; relay.example

    ACTION: %s
    Status: %s
    Diagnostic-Code: smtp; no such
     mailbox
    --b
    Content-Type: text/rfc822-headers

    Message-Id: %s
    --b--
    """
        .formatted(action, status, messageId)
        .getBytes(UTF_8);
  }
}
