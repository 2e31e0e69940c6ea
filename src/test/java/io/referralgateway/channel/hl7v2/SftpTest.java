package io.referralgateway.channel.hl7v2;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Pki;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.SftpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.File;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A clinic and a recipient that each have folders on an SFTP server. */
@Tag("server")
class SftpTest {
  @TempDir static Path folder;
  private static Path root;
  private static SftpPeer server;
  private static SeparateGateway gateway;
  private static WebVisitor admin;

  @BeforeAll
  static void start() throws IOException {
    root = folder.resolve("server");
    server = new SftpPeer(root);
    for (String name : List.of("from clinic", "to-clinic", "rehab")) {
      Files.createDirectories(root.resolve(name));
    }
    gateway = new SeparateGateway(folder);
    gateway.start(
        """
        max-message-size: 100KB
        partners:
          clinic:
            name: Clinic
            refers-to: [rehab, impostor, lost]
            hl7v2: {facility: CLINIC, read-from: '%s', send-to: '%s'}
            %s
          rehab:
            name: Rehab
            hl7v2: {facility: REHAB, send-to: '%s'}
            sftp: {host-key: ['%s', 'host %s comment'], private-key: '%s'}
          impostor:
            name: Impostor
            hl7v2: {facility: IMPOSTOR, send-to: '%4$s'}
            sftp: {host-key: '%5$s', password: unsent-secret-token}
          lost:
            name: Lost
            hl7v2: {facility: LOST, send-to: '%s', read-from: '%s'}
            %3$s
          gone:
            name: Gone
            hl7v2: {facility: GONE, send-to: '%10$s', read-from: '%10$s/in'}
            %3$s
          changed:
            name: Changed
            hl7v2: {facility: CHANGED, send-to: '%4$s', read-from: '%4$s/in'}
            sftp: {host-key: '%5$s', password: unsent-secret-token}
        """
            .formatted(
                server.address("/from clinic"),
                server.address("/~/to-clinic"),
                server.section(),
                server.address("/rehab"),
                SftpPeer.anotherHostKey(),
                server.hostKey(),
                Pki.pem(folder.resolve("user.key"), server.userKey.getPrivate()),
                server.address("/nowhere/out"),
                server.address("/nowhere/in"),
                "sftp://user@127.0.0.1:" + GatewayClient.freePort() + "/gone"));
    admin = gateway.administrator();
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    server.close();
  }

  private static Path drop(String name, String content) throws IOException {
    return Files.writeString(root.resolve("from clinic").resolve(name), content);
  }

  /** Waits for the whole file that has these words. */
  private static Path await(String under, String words) {
    return Waiting.present(
        () ->
            Stream.ofNullable(root.resolve(under).toFile().listFiles())
                .flatMap(Arrays::stream)
                .map(File::toPath)
                .filter(
                    file ->
                        Files.isRegularFile(file)
                            && !file.getFileName().toString().startsWith(".")
                            && Unchecked.get(() -> Files.readString(file)).contains(words))
                .findFirst());
  }

  @Test
  void aReferralGoesFromOneFolderToAnotherAndItsStatusComesBack() throws IOException {
    Ref ref = Ref.to("rehab");
    Path unfinished = drop("next.hl7.part", Ref.to("rehab").text());
    Path file = drop("${body} é.hl7", ref.text());

    assertThat(await("rehab", "MRN-" + ref.number + "^"))
        .content()
        .startsWith("MSH|")
        .contains(Ref.SURNAME);
    assertThat(await("from clinic/done", ref.text()).getFileName().toString()).endsWith(".hl7");
    assertThat(file).doesNotExist();
    gateway.client.refer(ref.answer("REHAB", "accepted"));
    assertThat(await("to-clinic", "MRN-" + ref.number + "^")).content().contains("accepted");
    assertThat(unfinished).exists();
  }

  @Test
  void aRefusedFileGoesToFailedWithItsCauseAndAnotherPartnersNameIsNotBelieved()
      throws IOException {
    drop("forged.hl7", Ref.to("rehab").with("MSH-4", "REHAB").text());
    drop("huge.hl7", Ref.to("rehab").plus("NTE|1||" + "x".repeat(200_000)).text());

    assertThat(await("from clinic/failed", "names another partner's facility").toString())
        .endsWith("forged.hl7.why.txt");
    assertThat(await("from clinic/failed", "max-message-size").toString())
        .endsWith("huge.hl7.why.txt");
    assertThat(await("from clinic/failed", "x".repeat(200_000)).toString()).endsWith("huge.hl7");
  }

  @Test
  void aFileStaysUntilItIsCommitted() throws IOException {
    Ref ref = Ref.to("rehab");
    gateway
        .database()
        .run(
            "CREATE TRIGGER broken BEFORE INSERT ON message BEGIN SELECT RAISE(ABORT, 'a test');"
                + " END");
    Path file = drop("waits.hl7", ref.text());
    try {
      Waiting.until(
          () -> admin.get("/console/partners/clinic").text("#errors"),
          text -> text.contains("could not store"));
      assertThat(file).exists();
    } finally {
      gateway.database().run("DROP TRIGGER broken");
    }
    await("from clinic/done", ref.text());
    Waiting.until(
        () -> admin.get("/console/partners/clinic").text("#errors"),
        text -> !text.contains("could not store"));
  }

  @Test
  void aFaxWaitsForAPerson() throws IOException {
    drop("fax.pdf", "%PDF-1.4\nMSH|not a message");
    await("from clinic/done", "%PDF");
    assertThat(admin.get("/console/held?kind=to-read").text(".item"))
        .contains("Clinic", "only a document (application/pdf)");
  }

  @Test
  void aServerWithAnotherKeyGetsNothingAndAMissingFolderIsNamed() {
    Ref ref = Ref.to("impostor");
    gateway.client.refer(ref);
    gateway.client.refer(Ref.to("lost"));

    assertThat(
            Waiting.until(
                () -> admin.get("/console/held").text("main"),
                text ->
                    text.contains("/nowhere/out")
                        && text.contains("/nowhere/in")
                        && text.contains("/rehab is not")))
        .contains(
            "the host key of " + server.address("/rehab") + " is not the one in sftp.host-key",
            "there is no such folder as " + server.address("/nowhere/out"));
    assertThat(root.resolve("nowhere")).doesNotExist();
    assertThat(root.resolve("rehab"))
        .isDirectoryNotContaining(
            file ->
                !file.getFileName().toString().startsWith(".")
                    && Unchecked.get(() -> Files.readString(file))
                        .contains("MRN-" + ref.number + "^"));
  }

  @Test
  void aPollThatCannotConnectCountsAsFailed() {
    assertThat(lastErrorOf("gone")).contains("/gone/in", "nothing listens there");
    assertThat(lastErrorOf("changed")).contains("is not the one in sftp.host-key");
  }

  private static String lastErrorOf(String partner) {
    return Waiting.until(
        () -> admin.get("/console/partners/" + partner).text("#errors"),
        text -> text.contains("sftp://"));
  }

  @Test
  void theTestOfAPartnerNamesTheStep() {
    Function<String, CommandRun> test =
        id -> CommandRun.of("partner", "test", id, "--config", gateway.config());
    assertThat(List.of("clinic", "rehab"))
        .map(test)
        .allSatisfy(run -> assertThat(run.status()).as(run.out()).isZero());
    assertThat(test.apply("impostor").out())
        .contains("FAILED host key", "It shows " + server.hostKey());
    assertThat(test.apply("lost").out())
        .contains("ok     sign-in", "FAILED folder: there is no such folder");
    assertThat(root.resolve("to-clinic")).isDirectoryNotContaining("glob:**/.gateway-test*");
  }
}
