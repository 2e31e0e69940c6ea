package io.referralgateway.operations;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

class ResendingTest extends GatewayWithAccounts {
  private WebVisitor.Seen resend(Delivery delivery, boolean anew) {
    return admin()
        .follow(
            admin()
                .post(
                    "/console/deliveries/" + delivery.id() + "/resend",
                    "anew",
                    String.valueOf(anew)));
  }

  private List<Delivery> allDelivered(Ref ref, int count) {
    return awaitDeliveries(
        ref, Collections.nCopies(count, Delivery.Status.DELIVERED).toArray(Delivery.Status[]::new));
  }

  @Test
  void aRequestGoesAgainAsItWasOrAnewAndItsChangeFollowsEachTime() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    Delivery request = allDelivered(ref, 1).get(0);
    GATEWAY.refer(ref.as("I13").with("PID-13", "^PRN^PH^^^937^5550177"));
    allDelivered(ref, 2);

    assertThat(resend(request, false).text("[role=status]"))
        .isEqualTo("2 messages will be sent again.");
    allDelivered(ref, 4);
    assertThat(resend(request, true).text("h4")).contains("Again to To v2");
    allDelivered(ref, 6);

    List<Hl7> got = CLINIC.awaitMessages(ref.number, 6);
    assertThat(got)
        .map(message -> message.get("MSH-9.2"))
        .containsExactly("I12", "I13", "I12", "I13", "I12", "I13");
    assertThat(got.subList(2, 4))
        .map(Hl7::text)
        .containsExactly(got.get(0).text(), got.get(1).text());
    assertThat(got.get(4).get("MSH-10")).isNotEqualTo(got.get(0).get("MSH-10"));
    assertThat(referral(ref).history()).hasSize(2);
    assertThat(operator().get("/console/audit?referral=" + request.referralId()).text("tbody"))
        .contains("sent again, as it was", "sent again, written anew");
  }

  @Test
  void aFhirRecipientThatHasAnsweredGetsItAgainWithoutLosingItsState() {
    Ref ref = Ref.any();
    Bundle first = delivered(ref);
    GATEWAY.report("centre", GatewayClient.update(first, Task.TaskStatus.ACCEPTED, "3.0"));
    List<Delivery> made = allDelivered(ref, 2);

    resend(made.get(0), false);
    assertThat(RECIPIENT.awaitCalls(ref.number, 2).get(1).body())
        .isEqualTo(RECIPIENT.received(ref.number).get(0).body());
    allDelivered(ref, 3);
    resend(made.get(0), true);
    assertThat(Resources.one(RECIPIENT.awaitBundle(ref.number, 3), Task.class).getStatus())
        .isEqualTo(Task.TaskStatus.ACCEPTED);
    assertThat(GATEWAY.awaitTask("centre", ref.number).getStatus())
        .isEqualTo(Task.TaskStatus.ACCEPTED);

    assertThat(
            script(AccountStore.Role.ADMINISTRATOR)
                .json("/api/deliveries/" + made.get(1).id() + "/resend", "")
                .status())
        .isEqualTo(200);
    assertThat(CLINIC.awaitMessages(ref.number, 2))
        .map(message -> message.get("RF1-1.4"))
        .containsOnly("accepted");
  }

  @Test
  void aMailGoesAgainUnderANewIdAndIsConfirmed() {
    Ref ref = Ref.to("by-hisp").with("MSH-4", "SURGERY");
    GATEWAY.refer(ref);
    ParsedMail first = DIRECT.rehab.confirm(ref, 1);
    resend(allDelivered(ref, 1).get(0), false);

    ParsedMail second = DIRECT.rehab.confirm(ref, 2);
    assertThat(second.headers().messageId()).isNotEqualTo(first.headers().messageId());
    assertThat(second.enclosures().get(0).bytes()).isEqualTo(first.enclosures().get(0).bytes());
    allDelivered(ref, 2);
  }

  @Test
  void itIsRefusedWhereItCouldOvertakeOrDiscloseTooMuch() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    Delivery request = allDelivered(ref, 1).get(0);
    sql(
        "UPDATE partner_way SET receives_since = "
            + Instant.now().plusSeconds(1).toEpochMilli()
            + " WHERE partner = 'to-v2'");
    try {
      assertThat(resend(request, false).text("[role=alert]")).contains("can only be written anew");
    } finally {
      sql("UPDATE partner_way SET receives_since = 0 WHERE partner = 'to-v2'");
    }

    CLINIC.script(ref, MllpPeer.acks("AE"));
    resend(request, false);
    Delivery refused = awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.HELD).get(1);
    assertThat(resend(request, true).text("[role=alert]")).contains("still open or held");
    assertThat(held("dismiss", refused.id(), "--reason", "a test").status()).isZero();
    assertThat(referral(ref).state()).isEqualTo(State.REQUESTED);

    assertThat(
            admin()
                .get("/console/referrals/" + arrived(fromDesk("pantry")))
                .page()
                .select(".resend"))
        .isEmpty();
  }

  @Test
  void aSecondClickSendsNothingMoreAndAPauseIsSaid() {
    Ref ref = Ref.to("to-v2");
    GATEWAY.refer(ref);
    String id = allDelivered(ref, 1).get(0).referralId();
    WebVisitor.Seen page = admin().get("/console/referrals/" + id);

    admin().post("/console/partners/to-v2/pause");
    try {
      assertThat(
              admin()
                  .follow(admin().submit(page, ".resend form", "anew", "true"))
                  .text("[role=status]"))
          .contains("To v2 is paused");
    } finally {
      admin().post("/console/partners/to-v2/resume");
    }
    allDelivered(ref, 2);

    assertThat(
            admin()
                .follow(admin().submit(page, ".resend form", "anew", "true"))
                .text("[role=status]"))
        .contains("sent nothing more");
    assertThat(deliveries(ref)).hasSize(2);
  }
}
