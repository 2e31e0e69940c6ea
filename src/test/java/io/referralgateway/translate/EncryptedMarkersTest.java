package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.KeysetFile;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.RawFiles;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Path;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Subscription;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Looks for the markers of {@link PlantedMarkersTest} in the files of a gateway that has a key. */
@Tag("server")
class EncryptedMarkersTest {
  private static final String PARTNERS =
      """
      partners:
        clinic: {name: Clinic, token: clinic-secret-token-0123456789, refers-to: [studio, pantry], default-recipient: studio,
          fhir: {guide: bser-2.0.0-ballot, exchange: hosted}, hl7v2: {facility: CLINIC, send-to: 'file:%s/updates'}}
        studio: {name: Studio, token: studio-secret-token-0123456789, inbox: true,
          fhir: {guide: pa-1.0.1, exchange: hosted, notify-url: 'http://127.0.0.1:%d/told'}}
        pantry: {name: Pantry, inbox: true}
      """;

  private final Markers markers = new Markers("xmark");

  /**
   * SQLite gets its key while it runs and has data. PostgreSQL has it from the start, since that
   * server's files keep old rows.
   */
  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void nothingOfAPatientOrASecretCanBeReadFromTheFilesOrABackup(
      boolean onPostgres, @TempDir Path folder) throws IOException {
    String url = onPostgres ? PostgresServer.shared().newDatabase() : null;
    Path keyset = folder.resolve("keyset.json");
    Supplier<String> files =
        () ->
            RawFiles.text(folder.resolve("data"))
                + (onPostgres ? RawFiles.text(PostgresServer.shared().filesOf(url)) : "");
    try (SeparateGateway gateway = new SeparateGateway(folder);
        FhirPeer told = new FhirPeer(0)) {
      String plain =
          PARTNERS.formatted(folder, told.port())
              + (onPostgres ? PostgresServer.keysFor(url) + "\n" : "");
      String keyed = plain + "encryption.keyset: '" + keyset + "'\n";
      if (onPostgres) {
        new KeysetFile(keyset).create();
      }
      gateway.start(onPostgres ? keyed : plain);
      Sql database = onPostgres ? PostgresServer.sqlFor(url) : gateway.database();
      WebVisitor admin = gateway.administrator();
      fill(gateway, admin, database, 1, told.port());
      if (!onPostgres) {
        assertThat(markers.in(files.get())).contains("name", "note", "withdrawal");
        gateway.edit(keyed);
        assertThat(CommandRun.of("keys", "new", "--config", gateway.config()).status()).isZero();
        Waiting.until(() -> database.count("encryption WHERE position IS NULL"), done -> done == 1);
        assertThat(admin.get("/console").status())
            .as("a cookie from before the key")
            .isEqualTo(302);
        admin.signIn("admin", WebVisitor.PASSWORD);
        fill(gateway, admin, database, 2, told.port());
        Waiting.until(() -> database.count("overwrite"), left -> left == 0);
      }
      assertThat(
              CommandRun.of("backup", folder.resolve("backup"), "--config", gateway.config())
                  .status())
          .isZero();

      String disk = files.get() + RawFiles.text(folder.resolve("backup"));
      assertThat(markers.in(disk)).isEmpty();
      assertThat(
              Stream.of(
                      RawFiles.COMPRESSED,
                      "1968-02-29",
                      "02/29/1968",
                      admin.get("/account/code").text("main code").replace(" ", ""))
                  .filter(disk::contains))
          .isEmpty();
      assertThat(admin.get("/console/patients?q=zq0").text("tbody")).contains("zq0x");
      assertThat(gateway.client.get("studio", "/Patient?identifier=zq1xmark").body())
          .contains("zq0x");
    }
  }

  private void fill(SeparateGateway gateway, WebVisitor admin, Sql database, long seed, int port) {
    Ref ref =
        Ref.to("studio")
            .with("PID-5", markers.at("name") + "^Tess")
            .with("PID-3", markers.at("record") + "^^^CLINIC^MR")
            .with("MSH-10", markers.at("control id"))
            .with("RF1-6", markers.at("number"));
    String number = new Hl7(ref.text()).get("RF1-6");
    GatewayClient client = gateway.client;
    client.refer(ref);
    Task task = client.awaitTask("studio", number).setStatus(Task.TaskStatus.REJECTED);
    task.setStatusReason(new CodeableConcept().setText(markers.at("reason")))
        .addNote()
        .setText(markers.at("note"));
    task.addIdentifier()
        .setType(IdentifierTypes.of(IdentifierTypes.FILLER))
        .setSystem("https://studio.example/id")
        .setValue(markers.at("filler"));
    assertThat(client.put("studio", task).status()).isEqualTo(200);
    client.send(ref.as("I13").with("PID-5", markers.at("refused") + "^Bea"));
    client.send(
        new PlantedInputs(seed, markers).v2().replace("|N1|", "|N" + seed + "|").getBytes(UTF_8));
    client.call("POST", "clinic", "", new PlantedInputs(seed, markers).fhir());
    Subscription subscription =
        new Subscription()
            .setStatus(Subscription.SubscriptionStatus.OFF)
            .setReason("A test")
            .setCriteria("Task");
    subscription
        .getChannel()
        .setType(Subscription.SubscriptionChannelType.RESTHOOK)
        .setEndpoint("http://127.0.0.1:" + port + "/told")
        .addHeader("Authorization: " + markers.at("header"));
    assertThat(client.call("POST", "studio", "/Subscription", Fhir.json(subscription)).status())
        .isEqualTo(201);
    admin.get("/account/code");
    admin.follow(
        admin.post(
            admin.get("/console/patients?q=" + number).link("tbody a") + "/withdraw-consent",
            "reason",
            markers.at("withdrawal")));
    new WebVisitor(client)
        .postAsIs(
            "/inbox/new",
            "application/x-www-form-urlencoded",
            WebVisitor.form(
                "_csrf",
                "expired",
                "action",
                "new",
                "page",
                "/inbox/new",
                "by",
                "admin",
                "family",
                markers.at("draft")));
    Waiting.until(
        () -> database.count("delivery WHERE kind = 'CONTENT' AND state IN ('PENDING', 'UNKNOWN')"),
        open -> open == 0);
    assertThat(database.count("referral")).isEqualTo(3 * seed);
    assertThat(database.count("web_session_attributes WHERE attribute_name LIKE 'draft%'"))
        .isPositive();
  }
}
