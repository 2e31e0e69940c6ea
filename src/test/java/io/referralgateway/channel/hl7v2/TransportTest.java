package io.referralgateway.channel.hl7v2;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.delivery.Delivery.Status;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.RunningGateway;
import io.referralgateway.support.sample.Ref;
import jakarta.jms.TextMessage;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class TransportTest extends RunningGateway {
  private static final Path INBOX = FOLDER.resolve("inbox");

  private static Path drop(String name, String text) throws IOException {
    return Files.move(
        Files.writeString(Files.createDirectories(INBOX).resolve("." + name), text),
        INBOX.resolve(name));
  }

  private static Path arrived(Path file) {
    return Waiting.until(() -> file, Files::exists);
  }

  private static GatewayClient.Reply post(String partner, String body) {
    return GATEWAY.call(
        "POST",
        partner,
        "http://127.0.0.1:" + GATEWAY.httpPort() + "/hl7v2",
        body,
        "Content-Type",
        "application/x-www-form-urlencoded");
  }

  /** Takes messages from a queue until this referral's answer. */
  private static Hl7 answerTo(Ref ref) {
    return Waiting.until(
        () -> BROKER.receive("answers"), answer -> answer.get("MSA-2").equals("C-" + ref.number));
  }

  @Test
  void finishedFilesAreReadAndMovedAndOthersAreLeft() throws IOException {
    Ref good = Ref.any();
    Ref beside = Ref.any();
    Path unfinished = drop("c.hl7.part", Ref.any().text());
    drop("a ${body}.hl7", good.text());
    drop("b.hl7", Ref.any().without("PID").text() + beside.text());
    assertThat(arrived(INBOX.resolve("done/a ${body}.hl7"))).hasContent(good.text());
    arrived(INBOX.resolve("failed/b.hl7"));
    assertThat(INBOX.resolve("failed/b.hl7.why.txt")).content().contains("PID");
    awaitDeliveries(good, Status.DELIVERED);
    awaitDeliveries(beside, Status.DELIVERED);
    drop("a ${body}.hl7", Ref.any().text());
    arrived(INBOX.resolve("done/a ${body}.hl7.2"));
    drop("n".repeat(245) + ".hl7", Ref.any().without("PID").text());
    arrived(INBOX.resolve("failed/" + "n".repeat(216) + ".hl7"));
    assertThat(unfinished).exists();
  }

  @ParameterizedTest
  @ValueSource(strings = {"message", "referral"})
  void aFileOrAQueuedMessageThatCannotBeStoredStaysUntilItCan(String table) throws IOException {
    Ref filed = Ref.any();
    Ref queued = Ref.any();
    Runnable mend = DATABASE.fail("INSERT", table);
    try {
      Path file = drop(filed.number + ".hl7", filed.text());
      BROKER.jms.convertAndSend("referrals", queued.text());
      // Longer than the broker's ten tries would take, were each failure a rollback.
      Waiting.until(this::log, log -> StringUtils.countMatches(log, " failed:") >= 16);
      assertThat(file).exists();
      assertThat(BROKER.depth("referrals")).isEqualTo(1);
    } finally {
      mend.run();
    }
    arrived(INBOX.resolve("done/" + filed.number + ".hl7"));
    assertThat(answerTo(queued).get("MSA-1")).isEqualTo("AA");
  }

  @Test
  void overHttpTheTokenSaysWhoSends() {
    Ref ref = Ref.any().with("MSH-4", "SITE");
    assertThat(post(null, ref.text()).status()).isEqualTo(401);
    assertThat(post("site", Ref.any().text()).body()).contains("MSA|AR", "another partner");
    assertThat(post("centre", ref.text()).status()).isEqualTo(422);
    assertThat(post("site", ref.text() + "x".repeat(7_000_000)).status()).isEqualTo(413);
    GatewayClient.Reply reply = post("site", ref.text());
    assertThat(reply.status()).isEqualTo(200);
    assertThat(reply.body()).contains("MSA|AA");
    awaitDeliveries(ref, Status.DELIVERED);
  }

  @Test
  void aQueuedMessageIsAnsweredAndItsPropertiesSteerNothing() {
    Ref ref = Ref.any();
    BROKER.jms.send(
        "referrals",
        session -> {
          TextMessage message = session.createTextMessage(ref.text());
          message.setStringProperty("CamelJmsDestinationName", "elsewhere");
          message.setStringProperty("gatewayPartner", "mute");
          message.setJMSReplyTo(session.createQueue("elsewhere"));
          return message;
        });
    assertThat(answerTo(ref).get("MSA-1")).isEqualTo("AA");
    assertThat(referral(ref).referrer()).isEqualTo("clinic");
    assertThat(BROKER.depth("elsewhere")).isZero();
    Ref bad = Ref.any().without("PID");
    BROKER.jms.convertAndSend("referrals", bad.bytes());
    assertThat(answerTo(bad).get("MSA-1")).isEqualTo("AE");
  }

  @Test
  void deliversToAFolderAndToAQueue() throws IOException {
    Ref filed = Ref.to("to-folder").with("MSH-4", "SITE");
    Ref queued = Ref.to("to-queue").with("MSH-4", "SITE").with("PID-5", "Test^Zoë");
    GATEWAY.refer(filed);
    GATEWAY.refer(queued);
    awaitDeliveries(filed, Status.DELIVERED);
    try (Stream<Path> files = Files.list(FOLDER.resolve("outbox"))) {
      assertThat(files)
          .singleElement()
          .satisfies(
              file ->
                  assertThat(file).hasExtension("hl7").content().contains("REF^I12", filed.number));
    }
    assertThat(BROKER.receive("outgoing").get("PID-5.2")).isEqualTo("Zoë");
    awaitDeliveries(queued, Status.DELIVERED);
  }
}
