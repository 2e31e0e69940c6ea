package io.referralgateway.channel.direct;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.operations.HeldMailText;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.Shared;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.AttachedFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.regex.Matcher;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class XdrTest extends RunningGateway {
  private static final String EDGE = "desk@edge.example";
  private static final String SUCCESS = "ResponseStatusType:Success";

  private final Order360x order = Order360x.any();
  private final Ref ref = order.ref();
  private final Xdr request =
      Xdr.from(
          EDGE,
          Order360x.file("a.hl7", order.omg()),
          Order360x.file("a.xml", order.referralNote()),
          Order360x.PDF);

  @BeforeEach
  void serve() {
    RECIPIENT.at("/edge", Xdr.answer(""));
  }

  private static ParsedMail received(Ref about, int nth) {
    return Waiting.until(
            () -> Xdr.received(RECIPIENT, "/edge", about.number), all -> all.size() >= nth)
        .get(nth - 1);
  }

  @Test
  void aReferralComesWithoutMtomAndItsOutcomeGoesBack() {
    assertThat(request.post(GATEWAY, "by-xdr").body())
        .contains(SUCCESS, "RelatesTo>first try<", "DocumentSet-bResponse");
    assertThat(request.replacing("first try", "second try").post(GATEWAY, "exchange").body())
        .contains(SUCCESS, ">second try<");
    assertThat(messageSearch.ofReferral(referral(ref).id())).hasSize(1);
    Bundle bundle = RECIPIENT.awaitBundle(ref.number, 1);
    assertThat(Resources.all(bundle, DocumentReference.class)).hasSize(2);
    GATEWAY.report("centre", GatewayClient.update(bundle, Task.TaskStatus.COMPLETED, "7.0"));
    ParsedMail outcome = received(ref, 1);
    assertThat(List.of(outcome.headers().from(), outcome.headers().to().get(0)))
        .containsExactly("referrals@xdr.gateway.example", EDGE);
    assertThat(MailPeer.fields(outcome, "ORC-2", "ORC-5")).containsExactly(order.id(), "CM");
  }

  @Test
  void aBusyServiceIsTriedAgainWithTheSameRequestAndARefusalHolds() {
    Ref sent = Ref.to("by-xdr").with("MSH-4", "SURGERY");
    RECIPIENT.at("/edge", Xdr.answer("XDSRepositoryBusy"));
    GATEWAY.refer(sent);
    assertThat(received(sent, 2).identity()).isEqualTo(received(sent, 1).identity());
    RECIPIENT.at("/edge", Xdr.answer("XDSUnknownPatientId"));
    Delivery held = awaitDeliveries(sent, Delivery.Status.HELD).get(0);
    assertThat(held.reason()).contains("XDSUnknownPatientId About");
    RECIPIENT.at("/edge", Xdr.answer(""));
    assertThat(held("retry", held.id()).status()).isZero();
    awaitDeliveries(sent, Delivery.Status.DELIVERED);

    Hl7 got = MailPeer.v2(received(sent, 1));
    String osu =
        "MSH|^~\\&|||||20260303||OSU^O51|1|P|2.5.1\r"
            + got.segments("PID").get(0)
            + "\rORC|UA|"
            + got.get("ORC-2")
            + "\r";
    assertThat(Xdr.from(EDGE, Order360x.file("a.hl7", osu)).post(GATEWAY, "by-xdr").body())
        .contains(SUCCESS);
    CLINIC.awaitStatus(sent.number, "rejected");
  }

  @Test
  void aCallerSpeaksOnlyForItselfAndForThoseThatItRelays() {
    assertThat(request.post(GATEWAY, null).status()).isEqualTo(401);
    assertThat(request.post(GATEWAY, "centre").body()).contains("Failure", "location=\"from\"");
    assertThat(request.replacing(EDGE, "referrals@ehr.example").post(GATEWAY, "exchange").body())
        .contains("Failure", "direct.relay");
    Xdr unaddressed = request.replacing("<d:addressBlock.*</d:addressBlock>", "");
    assertThat(unaddressed.post(GATEWAY, "exchange").body()).contains("Failure");
    assertThatThrownBy(() -> referral(ref)).isInstanceOf(NoSuchElementException.class);
    assertThat(unaddressed.post(GATEWAY, "by-xdr").body()).contains(SUCCESS);
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      quoteCharacter = '"',
      value = {
        "^; <!DOCTYPE a [<!ENTITY b 'c'>]>; 400; DOCTYPE",
        "</s:Body>.*; \"\"; 400; not well formed",
        "2003/05/soap-envelope; other; 400; SOAP 1.2",
        "DocumentSet-b; Other; 400; Action:",
        "</s:Header>; <w:Security xmlns:w='urn:w' s:mustUnderstand='1'/>$0; 500; MustUnderstand",
        "</s:Header>; <a:ReplyTo><a:Address>http://elsewhere.example</a:Address></a:ReplyTo>$0;"
            + " 400; ReplyTo:",
        "<Document id='d2'.*</Document>; \"\"; 200; XDSMissingDocument",
        "<Document id='d2'>.*</Document>; <Document id='d2'><Include"
            + " href='file:///absent'/></Document>; 200; XDSMissingDocument",
        "<ExtrinsicObject id='d2'.*</ExtrinsicObject>; \"\"; 200; XDSMissingDocumentMetadata",
        "<Document id='d2'>; $0?; 200; not valid base64",
        "</ExtrinsicObject>; <Slot name='hash'><ValueList><Value>00</Value></ValueList></Slot>$0;"
            + " 200; hash:"
      })
  void aFaultyRequestIsKeptAndItsAnswerNamesThePlace(
      String pattern, String with, int status, String words) {
    int before = refusedMessages().size();
    GatewayClient.Reply reply = request.replacing(pattern, with).post(GATEWAY, "by-xdr");
    assertThat(reply.body()).contains(words);
    assertThat(reply.status()).isEqualTo(status);
    assertThat(refusedMessages()).hasSize(before + 1);
  }

  @Test
  void theLimitsHoldAndAPackageThatIsCutShortIsRefused() {
    assertThat(
            request
                .replacing("</s:Header>", "<x>".repeat(100) + "</x>".repeat(100) + "$0")
                .post(GATEWAY, "by-xdr")
                .body())
        .contains("gateway.limits.nesting");
    assertThat(new Xdr(request.text() + " ".repeat(7_000_000)).post(GATEWAY, "by-xdr").status())
        .isEqualTo(413);
    assertThat(request.post(GATEWAY, "by-xdr", "text/xml").body())
        .contains("Content-Type:", "SOAP 1.1");
    String type =
        "multipart/related; type=\"application/xop+xml\"; boundary=cut;"
            + " start-info=\"application/soap+xml\"";
    String mtom =
        "--cut\r\nContent-Type: application/xop+xml; type=\"application/soap+xml\"\r\n\r\n"
            + request
                .replacing(
                    "<Document id='d2'>.*</Document>",
                    "<Document id='d2'><Include href='cid:a%40b'/></Document>")
                .text()
            + "\r\n--cut\r\nContent-ID: <a@b>\r\n\r\n%PDF-1.4 a letter";
    assertThat(new Xdr(mtom).post(GATEWAY, "by-xdr", type).body()).contains("cut short");
    GatewayClient.Reply taken = new Xdr(mtom + "\r\n--cut--\r\n").post(GATEWAY, "by-xdr", type);
    assertThat(taken.body()).contains(SUCCESS);
    assertThat(taken.headers().firstValue("Content-Type").orElseThrow())
        .startsWith("multipart/related")
        .contains("application/xop+xml");
  }

  @Test
  void aScanAloneWaitsForAPersonWhoCanReadIt() {
    AttachedFile scan = Order360x.file("", "%PDF-1.4 " + ref.number);
    Xdr alone = Xdr.from(EDGE, scan);
    assertThat(alone.post(GATEWAY, "by-xdr").body()).contains(SUCCESS);
    MessageSearch.Row row =
        refusedMessages().stream()
            .filter(
                each ->
                    !each.controlId().isEmpty()
                        && alone.text().contains("'" + each.controlId() + "'"))
            .findFirst()
            .orElseThrow();
    assertThat(
            HeldMailText.scansIn(
                messages.body(row.id()).orElseThrow(), MailPeer.LIMITS.structure()))
        .map(AttachedFile::content)
        .containsExactly(scan.content());
  }

  @Test
  void aRequestThatCannotBeStoredIsToBeSentAgain() {
    Runnable mend = DATABASE.fail("INSERT", "message");
    try {
      assertThat(request.post(GATEWAY, "by-xdr").body()).contains("XDSRepositoryBusy");
    } finally {
      mend.run();
    }
    assertThat(request.post(GATEWAY, "by-xdr").body()).contains(SUCCESS);
  }

  @ParameterizedTest
  @ValueSource(strings = {"full", "minimal"})
  void theTestToolsMetadataIsRead(String level) throws IOException {
    // The full one closes an element with a prefix that it was not opened with.
    String metadata =
        Files.readString(Shared.path("samples/xdr/nist-" + level + "-metadata.xml"))
            .replaceFirst("<\\?xml[^>]*>", "")
            .replace("</rim:Value>", "</Value>");
    Xdr nist =
        Xdr.from(EDGE, Order360x.file("a.xml", order.referralNote()))
            .replacing(
                "<SubmitObjectsRequest>.*</SubmitObjectsRequest>",
                Matcher.quoteReplacement(metadata))
            .replacing("'d0'", "'Document01'");
    assertThat(nist.post(GATEWAY, "by-xdr").body()).contains(SUCCESS);
    assertThat(referral(ref).referrer()).isEqualTo("by-xdr");
  }

  @Test
  void translateReadsAndWritesItAndThePartnerCanBeTested(@TempDir Path folder) throws IOException {
    Path file = Files.writeString(folder.resolve("a.xml"), request.text());
    assertThat(
            CommandRun.of("translate", file, "--to", "by-xdr", "--config", CONFIG, "--out", folder)
                .status())
        .isZero();
    CommandRun again =
        CommandRun.of("translate", folder.resolve("a.mime"), "--to", "pa-1.0.1", "--explain");
    assertThat(again.out()).as(again.err()).contains("Walks too little");
    assertThat(CommandRun.of("partner", "test", "by-xdr", "--config", CONFIG).out())
        .contains("Every step");
    RECIPIENT.at("/edge", FhirPeer.fails(403));
    assertThat(CommandRun.of("partner", "test", "by-xdr", "--config", CONFIG).out())
        .contains("HTTP 403", "ssl-bundle");
  }
}
