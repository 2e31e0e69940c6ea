package io.referralgateway.channel.direct;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** The gateway behind a HISP, and what it does with mail that makes no referral. */
class HispMailboxTest extends RunningGateway {
  private final MailPeer ehr = DIRECT.ehr;
  private final Order360x order = Order360x.any();

  @Test
  void aMailLeavesTheMailboxOnlyAfterTheCommit() {
    Runnable mend = DATABASE.fail("INSERT", "message");
    String id;
    try {
      id = ehr.send(ehr.mail("", order.request()));
      Waiting.until(this::log, text -> StringUtils.countMatches(text, "disk full") >= 3);
      assertThat(DIRECT.mailsFor(DirectNetwork.MAILBOX)).hasSize(1);
      assertThat(ehr.reports(id)).isEmpty();
    } finally {
      mend.run();
    }
    RECIPIENT.awaitBundle(order.ref().number, 1);
    awaitEmptyMailbox();
  }

  @Test
  void aMailThatIsTooLongStaysInTheMailboxAndHoldsUpNoOther() throws Exception {
    ehr.send(ehr.mail("", AttachedFile.of("scan.pdf", null, new byte[5_000_000])));
    try {
      ehr.deliver(order.request());
      Waiting.until(
          () ->
              held()
                  .out()
                  .lines()
                  .filter(line -> line.contains("\tehr\t") && line.contains("max-message-size"))
                  .count(),
          count -> count == 1);
      Waiting.until(
          () -> DIRECT.mailsFor(DirectNetwork.MAILBOX),
          mails -> mails.size() == 1 && mails.get(0).length > 5_000_000);
    } finally {
      // GreenMail would give a reader that is half way through the rest of the next mail.
      camel.getRouteController().stopRoute("mailbox");
      DIRECT.emptyMailbox();
      camel.getRouteController().startRoute("mailbox");
    }
  }

  @Test
  void mailWithNothingStructuredWaitsForAPersonWhoCanReadIt(@TempDir Path out) throws IOException {
    AttachedFile scan = Order360x.file("../" + Ref.SURNAME + ".pdf", "%PDF-1.4 " + order.id());
    String id =
        ehr.send(
            ehr.letter("")
                .write(
                    "For " + Ref.SURNAME,
                    "Please see her.",
                    List.of(scan),
                    DirectLink.Confirmation.DISPATCHED));
    assertThat(ehr.awaitReports(id, 1)).map(DeliveryReport::said).containsExactly("dispatched");
    String line = awaitHeld(Ref.SURNAME + ".pdf");
    assertThat(line).contains("\tto-read\tehr\t");

    String item = line.substring(0, line.indexOf('\t'));
    assertThat(held("show", item, "--out", out).out())
        .contains(
            "From: referrals@ehr.example",
            "Subject: For " + Ref.SURNAME,
            "Please see her.",
            "(application/pdf, ");
    assertThat(Files.readAllBytes(out.resolve(item + "-1.pdf"))).isEqualTo(scan.bytes());
    assertThat(MailPeer.read(Files.readAllBytes(out.resolve(item + ".eml"))).enclosures())
        .containsExactly(scan);
    assertThat(held("dismiss", item, "--reason", "phoned").status()).isZero();
  }

  @Test
  void aRefusedMailDrawsAFailedMdnAndAReplyThatAPersonSees() {
    String other = Order360x.any().referralNote().replace("Tess", "Other");
    String id =
        ehr.send(
            ehr.mail(
                "",
                Order360x.xdm(
                    Order360x.file("A.HL7", order.omg()),
                    Order360x.file(Ref.SURNAME + ".XML", other))));
    assertThat(ehr.awaitReports(id, 1))
        .singleElement()
        .satisfies(
            report -> {
              assertThat(report.outcome()).isEqualTo(DeliveryReport.Outcome.FAILED);
              assertThat(report.detail()).contains("about another patient");
            });
    ParsedMail reply =
        Waiting.present(
            () ->
                ehr.inbox().stream()
                    .filter(
                        mail -> mail.report() == null && mail.headers().references().contains(id))
                    .findFirst());
    assertThat(reply.text()).contains("no referral was made", "about another patient");
    assertThat(reply.headers().automatic()).isTrue();
  }

  @Test
  void aMailToTwoRecipientsIsRefusedSoThatNeitherIsLeftOut() {
    String mail =
        ehr.mail("", order.request())
            .text()
            .replace("To: gateway@hisp.example", "To: rehab@hisp.example\r\nCc: Diet@hisp.example");
    assertThat(ehr.awaitReports(ehr.send(Bytes.of(mail)), 2))
        .allSatisfy(report -> assertThat(report.detail()).contains("names 2 recipients"));
  }

  @Test
  void strangersAndBrokenMailAreKeptAndAStrangerIsToldOnce() {
    MailPeer stranger = ehr.as("someone@unknown.example");
    Bytes mail = stranger.mail("", order.request());
    String id = stranger.send(mail);
    stranger.send(Bytes.of("Received: from another-relay.example\r\n" + mail.text()));
    DIRECT.toMailbox(
        "From: <<>\r\nTo: ;;\r\nSubject: =?x?Q?=\r\nCamelFileName: a\r\nContent-Type: multipart/;=\r\n\r\n--"
            .getBytes(UTF_8));
    awaitHeld("no partner has someone@unknown.example");
    awaitHeld("does not have exactly one sender");
    awaitEmptyMailbox();
    ehr.deliver();
    List<ParsedMail> answers = Waiting.until(stranger::inbox, found -> found.size() >= 2);
    assertThat(stranger.reports(id))
        .map(DeliveryReport::outcome)
        .containsExactly(DeliveryReport.Outcome.FAILED);
    assertThat(answers)
        .hasSize(2)
        .allSatisfy(
            answer ->
                assertThat(answer.toString())
                    .contains("not set up to take referrals from your address")
                    .doesNotContain(Ref.SURNAME, "direct.senders"));

    String processed =
        stranger.send(stranger.letter(answers.get(1).headers().messageId()).processed());
    awaitEmptyMailbox();
    assertThat(refusedMessages())
        .as("its MDN for the reply")
        .noneMatch(refused -> messages.body(refused.id()).orElseThrow().text().contains(processed));
  }

  @Test
  void documentsThatShareAnIdAreTwoReferralsUnlessOneReplacesTheOther() {
    String note = order.referralNote();
    ehr.deliver(Order360x.file("a.xml", note));
    ehr.deliver(Order360x.file("a.xml", note));
    ehr.deliver(Order360x.file("b.xml", note.replace("Tess", "Other").replace("MRN-", "MRN-B")));
    assertThat(referral(order.ref()).history()).hasSize(1);
    assertThat(
            referrals.openFor(
                "centre",
                new Patient()
                    .setBirthDateElement(new DateType("1968-02-29"))
                    .addIdentifier(new Identifier().setValue("MRN-B" + order.ref().number))))
        .hasSize(1);

    ehr.deliver(
        Order360x.file(
            "c.xml",
            note.replace("priorityCode code=\"R\"", "priorityCode code=\"S\"")
                .replaceFirst("<component>", "<relatedDocument typeCode=\"RPLC\"/><component>")));
    assertThat(
            Resources.one(RECIPIENT.awaitBundle(order.ref().number, 2), Task.class).getPriority())
        .isEqualTo(Task.TaskPriority.STAT);
  }

  private static void awaitEmptyMailbox() {
    Waiting.until(() -> DIRECT.mailsFor(DirectNetwork.MAILBOX), List::isEmpty);
  }
}
