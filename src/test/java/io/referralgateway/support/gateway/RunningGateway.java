package io.referralgateway.support.gateway;

import static org.assertj.core.api.Assertions.assertThat;

import ch.qos.logback.classic.spi.ILoggingEvent;
import ch.qos.logback.classic.spi.ThrowableProxyUtil;
import ch.qos.logback.core.AppenderBase;
import io.referralgateway.app.server.DataFolder;
import io.referralgateway.app.server.GatewayServer;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.support.peer.SiteBroker;
import io.referralgateway.support.peer.WebhookPeer;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.time.LocalTime;
import java.time.ZoneOffset;
import java.util.Arrays;
import java.util.List;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.apache.camel.test.spring.junit5.CamelSpringBootTest;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Tag;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.beans.factory.annotation.Autowired;
import org.springframework.boot.env.YamlPropertySourceLoader;
import org.springframework.boot.test.context.SpringBootTest;
import org.springframework.context.ApplicationContextInitializer;
import org.springframework.context.support.GenericApplicationContext;
import org.springframework.core.io.FileSystemResource;
import org.springframework.test.context.ContextConfiguration;
import org.springframework.util.FileSystemUtils;

/**
 * One gateway, with its real routes, sockets, database and broker, that all the route tests share.
 */
@CamelSpringBootTest
@SpringBootTest(
    classes = GatewayServer.class,
    webEnvironment = SpringBootTest.WebEnvironment.DEFINED_PORT,
    properties = "spring.config.location=" + GatewayServer.DEFAULTS)
@ContextConfiguration(initializers = RunningGateway.Initializer.class)
@Tag("server")
public abstract class RunningGateway {
  protected static final int SMTP_PORT = GatewayClient.freePort();
  protected static final GatewayClient GATEWAY = GatewayClient.onFreePorts();
  protected static final MllpPeer CLINIC = new MllpPeer(0);
  protected static final MllpPeer QUITLINE = new MllpPeer(0);
  protected static final FhirPeer RECIPIENT = new FhirPeer(0);
  protected static final WebhookPeer HOOKS = RECIPIENT.under("hooks", new WebhookPeer());
  protected static final SiteBroker BROKER = new SiteBroker();
  protected static final Path FOLDER = Path.of("target", "gateway-" + UUID.randomUUID());
  protected static final DirectNetwork DIRECT = new DirectNetwork(FOLDER.resolve("direct"));
  protected static final Path CONFIG = FOLDER.resolve("gateway.yml");

  /** Null unless -Ddatabase=postgresql has the tests run on that. */
  private static final String POSTGRES =
      "postgresql".equals(System.getProperty("database"))
          ? PostgresServer.shared().newDatabase()
          : null;

  protected static final Sql DATABASE =
      POSTGRES == null ? Sql.inFolder(FOLDER.resolve("data")) : PostgresServer.sqlFor(POSTGRES);

  private final Queue<String> log = new ConcurrentLinkedQueue<>();
  private final AppenderBase<ILoggingEvent> listener =
      new AppenderBase<>() {
        @Override
        protected void append(ILoggingEvent event) {
          log.add(
              event.getFormattedMessage() + ThrowableProxyUtil.asString(event.getThrowableProxy()));
        }
      };

  @Autowired protected Setup setup;
  @Autowired protected CamelContext camel;
  @Autowired protected ReferralStore referrals;
  @Autowired protected DeliveryStore deliveries;
  @Autowired protected MessageStore messages;
  @Autowired protected MessageSearch messageSearch;

  static final class Initializer
      implements ApplicationContextInitializer<GenericApplicationContext> {
    @Override
    public void initialize(GenericApplicationContext context) {
      writeConfig(FOLDER, GATEWAY, CLINIC.port(), RECIPIENT.port());
      try {
        FileSystemUtils.copyRecursively(
            Translated.CONFIG.resolveSibling("test-mappings"), FOLDER.resolve("mappings"));
        Files.writeString(
            CONFIG,
            Files.readString(Translated.CONFIG.resolveSibling("test-site.yml"))
                + "test: {folder: '%s', broker: %d, quitline: %d, noon: '%s', midnight: '%s', %s}%n"
                    .formatted(
                        FOLDER,
                        BROKER.port,
                        QUITLINE.port(),
                        whereItIs(12),
                        whereItIs(0),
                        DIRECT.ports())
                + (POSTGRES == null ? "" : "gateway." + PostgresServer.keysFor(POSTGRES) + "\n")
                + encryption(),
            StandardOpenOption.APPEND);
        new YamlPropertySourceLoader()
            .load("site", new FileSystemResource(CONFIG))
            .forEach(context.getEnvironment().getPropertySources()::addLast);
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
      Setup setup = Setup.load(CONFIG);
      GatewayServer.provide(context, setup, DataFolder.claim(setup.settings().dataFolder()));
    }
  }

  /** A zone in which that hour is now. */
  private static ZoneOffset whereItIs(int hour) {
    return ZoneOffset.ofHours(
        Math.floorMod(hour - LocalTime.now(ZoneOffset.UTC).getHour() + 12, 24) - 12);
  }

  /** -Dencrypted has the tests run with a key. */
  private static String encryption() {
    if (System.getProperty("encrypted") == null) {
      return "";
    }
    KeysetFile keyset = new KeysetFile(FOLDER.resolve("keyset.json").toAbsolutePath());
    keyset.create();
    return "gateway.encryption.keyset: '" + keyset.path() + "'\n";
  }

  /** Writes the tests' configuration for these ports into a folder. */
  public static Path writeConfig(Path folder, GatewayClient gateway, int clinicPort, int fhirPort) {
    try {
      Files.createDirectories(folder);
      return Files.writeString(
          folder.resolve("gateway.yml"),
          Files.readString(Translated.CONFIG)
              + "test: {mappings: '%s', data: '%s', http: %d, mllp: %d, clinic: %d, fhir: %d, smtp: %d}%n"
                  .formatted(
                      Translated.CONFIG.resolveSibling("test-mappings").toAbsolutePath(),
                      folder.resolve("data").toAbsolutePath(),
                      gateway.httpPort(),
                      gateway.mllpPort(),
                      clinicPort,
                      fhirPort,
                      SMTP_PORT));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @BeforeEach
  void listenToTheLog() {
    listener.start();
    root().addAppender(listener);
  }

  @AfterEach
  void nothingPrivateWasLogged() {
    root().detachAppender(listener);
    assertThat(String.join("\n", log))
        .doesNotContain(Ref.SURNAME, "MRN-", "19680229", "1968-02-29", "secret-token");
  }

  protected List<MessageSearch.Row> refusedMessages() {
    return messageSearch.find("", "", "REFUSED", TimeSpan.ALWAYS, "", 10_000).rows();
  }

  protected String log() {
    return String.join("\n", log);
  }

  protected Referral referral(Ref ref) {
    return setup.directory().all().stream()
        .map(Partner::id)
        .flatMap(
            partner ->
                referrals
                    .byPlacerId(new PlacerId(ref.number, ""), Party.REFERRER, partner)
                    .stream())
        .findFirst()
        .orElseThrow();
  }

  protected List<Delivery> deliveries(Ref ref) {
    return deliveries.ofReferral(referral(ref).id());
  }

  /** Waits until a referral's deliveries, in order, stand so. */
  protected List<Delivery> awaitDeliveries(Ref ref, Delivery.Status... statuses) {
    return Waiting.until(
        () -> deliveries(ref),
        found -> found.stream().map(Delivery::status).toList().equals(List.of(statuses)));
  }

  /** Refers to the BSeR recipient, and gives the bundle that it got. */
  protected Bundle delivered(Ref ref) {
    GATEWAY.refer(ref);
    awaitDeliveries(ref, Delivery.Status.DELIVERED);
    return RECIPIENT.awaitBundle(ref.number, 1);
  }

  /** Refers to a recipient that has no server, and gives its Task. */
  protected static Task hosted(Ref ref, String partner) {
    GATEWAY.refer(ref);
    return GATEWAY.awaitTask(partner, ref.number);
  }

  protected static void sql(String statement) {
    DATABASE.run(statement);
  }

  /** Waits for the line of the held list that has these words. */
  protected static String awaitHeld(String words) {
    return Waiting.present(
        () -> held().out().lines().filter(line -> line.contains(words)).findFirst());
  }

  protected static CommandRun held(Object... words) {
    return CommandRun.of(
        Stream.of(Stream.of("held"), Arrays.stream(words), Stream.of("--config", CONFIG))
            .flatMap(Function.identity())
            .toArray());
  }

  private static ch.qos.logback.classic.Logger root() {
    return (ch.qos.logback.classic.Logger) LoggerFactory.getLogger(Logger.ROOT_LOGGER_NAME);
  }
}
