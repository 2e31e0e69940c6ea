package io.referralgateway.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import io.referralgateway.app.server.GatewayServer;
import io.referralgateway.config.Setup;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.format.hsds.DirectoryFiles;
import io.referralgateway.operations.directory.DirectoryChanges;
import io.referralgateway.operations.directory.DirectoryImport;
import io.referralgateway.partner.listing.ListedOrganization;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.net.BindException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.function.Consumer;
import org.springframework.boot.SpringApplication;
import org.springframework.context.ConfigurableApplicationContext;
import org.springframework.util.FileSystemUtils;

/** Sets the demo up in a temporary folder, and tells what happens. */
public final class Demo implements AutoCloseable {
  private static final Duration PATIENCE = Duration.ofSeconds(90);
  private static final int USUAL_HTTP_PORT = 8080;
  private static final int USUAL_MLLP_PORT = 2575;

  private final Consumer<String> say;
  private final Path folder;
  private final int httpPort;
  private final int mllpPort;
  private final String studioToken = UUID.randomUUID().toString();
  private final SimulatedClinic clinic;
  private final SimulatedRecipient recipient;
  private final SimulatedPractice practice;
  private final ConfigurableApplicationContext gateway;

  private Demo(Consumer<String> say) throws IOException {
    this.say = say;
    folder = Files.createTempDirectory("referral-gateway-demo");
    httpPort = freePort(USUAL_HTTP_PORT);
    mllpPort = freePort(USUAL_MLLP_PORT);
    String token = UUID.randomUUID().toString();
    clinic = new SimulatedClinic(say);
    recipient = new SimulatedRecipient(say, URI.create(fhirBase()), token);
    int smtpPort = freePort(0);
    practice = new SimulatedPractice(say, folder, smtpPort);
    Files.writeString(
        config(),
        resource("/demo/gateway.yml")
            .formatted(
                folder.toString().replace("'", "''"),
                httpPort,
                mllpPort,
                clinic.port(),
                token,
                recipient.port(),
                studioToken,
                smtpPort,
                practice.port()));
    gateway = GatewayServer.start(config(), Setup.load(config()));
    SpringApplication.getShutdownHandlers().add(this::removeFolder);
  }

  public static Demo start(Consumer<String> say) throws IOException {
    say.accept(
        "Starting the gateway, a clinic that speaks HL7 v2, a practice that speaks Direct and a"
            + " recipient that speaks BSeR. All are made up.");
    return new Demo(say);
  }

  /**
   * Sends a referral from each referrer, and says whether both have learnt that it was completed.
   */
  public boolean showLoop() throws IOException, InterruptedException {
    clinic.refer(resource("/examples/referral.hl7"), mllpPort);
    if (!clinic.awaitCompletion(PATIENCE)) {
      return false;
    }
    practice.refer(resource("/examples/360x-request.hl7"), resource("/examples/referral-note.xml"));
    boolean closed = practice.awaitCompletion(PATIENCE);
    if (closed) {
      tell(
          say,
          "The loop is closed: the clinic and the practice know what came of their referrals.",
          "");
    }
    return closed;
  }

  static void tell(Consumer<String> say, String heading, String message) {
    synchronized (say) {
      say.accept("");
      say.accept(heading);
      message.lines().forEach(line -> say.accept("    " + line));
    }
  }

  /**
   * Puts a few more referrals in, and some months of history, makes three accounts, and says where
   * to go from here.
   */
  public void prepareConsole() throws IOException {
    new DemoHistory(gateway.getBean(Setup.class), gateway.getBean(Database.class)).store();
    listCounty();
    for (byte[] message :
        V2Batch.of(resource("/demo/more-referrals.hl7").getBytes(UTF_8), Integer.MAX_VALUE)
            .messages()) {
      clinic.send(message, mllpPort);
    }
    List.of(
            "",
            "Open the console at http://127.0.0.1:"
                + httpPort
                + "/console and sign in as one of these:",
            account("admin", Role.ADMINISTRATOR, "") + "   the interface engineer's console",
            account("pantry", Role.STAFF, "pantry")
                + "   the inbox of a food pantry that has no software",
            account("clinic", Role.STAFF, "clinic") + "   the clinic's referral coordinator",
            "",
            "The gateway keeps running; Ctrl-C stops it and removes its data. In another terminal,"
                + " try:",
            "  ./gateway send examples/referral-to-studio.hl7 --to mllp://127.0.0.1:" + mllpPort,
            "  curl -H 'Authorization: Bearer %s' '%s/Task?_pretty=true'"
                .formatted(studioToken, fhirBase()),
            "  ./gateway send examples/cancellation.hl7 --to mllp://127.0.0.1:" + mllpPort,
            "  ./gateway held --config " + config())
        .forEach(say);
  }

  /** The first half of its organisations are admitted, and the rest only listed. */
  private void listCounty() throws IOException {
    List<ListedOrganization> county =
        DirectoryFiles.read(
                "county",
                Map.of("county.csv", new Bytes(resource("/demo/county.csv").getBytes(UTF_8))),
                gateway.getBean(Setup.class).mappings().forPartner(""))
            .organizations();
    new DirectoryImport(gateway.getBean(Database.class), "county", county).apply("the demo");
    gateway
        .getBean(DirectoryChanges.class)
        .setStanding(
            "the demo",
            county.stream().limit((county.size() + 1) / 2).map(ListedOrganization::id).toList(),
            false);
  }

  private String account(String name, Role role, String partner) {
    String password = Accounts.random(16);
    Accounts accounts = gateway.getBean(Accounts.class);
    accounts.add("the demo", name, role, partner, password);
    if (role == Role.STAFF) {
      accounts.setLead("the demo", name, true);
    }
    return "    %-7s password %s".formatted(name, password);
  }

  public ConfigurableApplicationContext gateway() {
    return gateway;
  }

  @Override
  public void close() throws IOException {
    gateway.close();
    recipient.close();
    clinic.close();
    practice.close();
  }

  private void removeFolder() {
    FileSystemUtils.deleteRecursively(folder.toFile());
  }

  private Path config() {
    return folder.resolve("gateway.yml");
  }

  private String fhirBase() {
    return "http://127.0.0.1:" + httpPort + "/fhir";
  }

  private static String resource(String name) throws IOException {
    try (InputStream in = requireNonNull(Demo.class.getResourceAsStream(name), name)) {
      return new String(in.readAllBytes(), UTF_8);
    }
  }

  private static int freePort(int usual) throws IOException {
    try (ServerSocket probe = new ServerSocket(usual, 1, InetAddress.getLoopbackAddress())) {
      return probe.getLocalPort();
    } catch (BindException taken) {
      return freePort(0);
    }
  }
}
