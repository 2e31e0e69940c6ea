package io.referralgateway.bench;

import static java.util.stream.Collectors.joining;

import io.referralgateway.support.Sql;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.Jar;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiFunction;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.springframework.util.FileSystemUtils;

/** The packaged jar as a service, between its referrers and its recipients. */
final class Site implements AutoCloseable {
  final Path folder = Files.createTempDirectory(Path.of("target"), "bench").toAbsolutePath();
  final Path config = folder.resolve("gateway.yml");
  final GatewayClient ports = GatewayClient.onFreePorts();
  final Recipients recipients = new Recipients();
  final List<Jar> gateways = new ArrayList<>();
  private final List<GatewayClient> listeners = new ArrayList<>(List.of(ports));
  final Load load = new Load(listeners, recipients.delivered);
  private final Sql database;

  Site() throws IOException {
    this(null);
  }

  /** On the PostgreSQL database at that URL, or without one on SQLite. */
  Site(String postgres) throws IOException {
    database =
        postgres == null ? Sql.inFolder(folder.resolve("data")) : PostgresServer.sqlFor(postgres);
    Files.writeString(
        config,
        """
        gateway:
          data-dir: '%s'
          http.listen: %d
          mllp.listen: %d
          partners:
            rehab: {name: Rehab, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%d"}}
            centre: {name: Centre, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: %s, send-to: "http://127.0.0.1:%d/centre"}}
            studio: {name: Studio, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: pa-1.0.1, exchange: transaction, poll: 0, send-to: "http://127.0.0.1:%6$d/studio"}}
        """
                .formatted(
                    folder.resolve("data"),
                    ports.httpPort(),
                    ports.mllpPort(),
                    recipients.mllpPort(),
                    Recipients.GUIDE,
                    recipients.fhirPort())
            + VariedReferrals.SENDERS.stream().map(this::sender).collect(joining())
            + (postgres == null ? "" : "  " + PostgresServer.keysFor(postgres) + "\n"));
  }

  private String sender(String id) {
    return """
        %1$s: {name: Example %1$s, time-zone: UTC, identifier-system: "https://%1$s.example/id", refers-to: [centre, studio, rehab], hl7v2: {facility: %1$S, send-to: "mllp://127.0.0.1:%2$d"}}
    """
        .formatted(id, recipients.mllpPort());
  }

  Site start(String... options) throws IOException {
    return start(Jar.FILE, options);
  }

  /** Adds a Gravity recipient. */
  Site withPantry() throws IOException {
    Files.writeString(
        config,
        Files.readString(config)
            .replace("refers-to: [", "refers-to: [pantry, ")
            .replace(
                "  partners:\n",
                """
                  partners:
                    pantry: {name: Pantry, locations: [{name: Hall}, {name: Annex}, {name: Park House}], fhir: {guide: %s, exchange: transaction, poll: 0, send-to: "http://127.0.0.1:%d/pantry"}}
                """
                    .formatted(Recipients.GUIDES.get("pantry"), recipients.fhirPort())));
    return this;
  }

  /** Has the gateway use its connection to the v2 recipient again. */
  Site keepingOpen() throws IOException {
    Files.writeString(
        config,
        Files.readString(config).replace("facility: REHAB,", "facility: REHAB, keep-open: true,"));
    return this;
  }

  /** Adds recipients named org0 and so on, to which each sender may refer. */
  Site withRecipients(int count, IntFunction<String> link) throws IOException {
    List<String> ids = IntStream.range(0, count).mapToObj(n -> "org" + n).toList();
    Files.writeString(
        config,
        Files.readString(config)
                .replaceFirst("refers-to: \\[", "refers-to: &all [" + String.join(", ", ids) + ", ")
                .replaceAll("refers-to: \\[[^]]*]", "refers-to: *all")
            + IntStream.range(0, count)
                .mapToObj(
                    n -> "    org%d: {name: Organisation %1$d, %s}%n".formatted(n, link.apply(n)))
                .collect(joining()));
    return this;
  }

  Site sending(BiFunction<Long, String, byte[]> referrals) {
    load.useMessages(referrals);
    return this;
  }

  /** Adds lines under the key gateway. */
  Site with(String lines) throws IOException {
    Files.writeString(config, lines.indent(2), StandardOpenOption.APPEND);
    return this;
  }

  Site start(Path jar, String... options) throws IOException {
    return launch(jar, config, options);
  }

  /** Starts another node on the same database and broker. */
  void addNode() throws IOException {
    GatewayClient own = GatewayClient.onFreePorts();
    launch(
        Jar.FILE,
        Files.writeString(
            folder.resolve("second.yml"),
            Files.readString(config)
                .replace(folder.resolve("data").toString(), folder.resolve("second").toString())
                .replace("listen: " + ports.httpPort(), "listen: " + own.httpPort())
                .replace("listen: " + ports.mllpPort(), "listen: " + own.mllpPort())));
    listeners.add(own);
  }

  private Site launch(Path jar, Path file, String... options) throws IOException {
    List<String> all = Stream.concat(Stream.of(options), Benchmark.OPTIONS.stream()).toList();
    Jar gateway = Jar.asService(jar, folder, all, "serve", "--config", file);
    gateways.add(gateway);
    gateway.ready();
    return this;
  }

  /** Makes the account "bench", and signs in with it. */
  WebVisitor operator() {
    CommandRun.of("account", "add", "bench", "--role", "operator", "--config", config);
    WebVisitor operator = new WebVisitor(ports);
    operator.signIn(
        "bench", CommandRun.of("account", "password", "bench", "--config", config).out().strip());
    return operator;
  }

  Sql database() {
    return database;
  }

  void pause(boolean paused) {
    database()
        .run(
            paused
                ? "INSERT INTO pause VALUES ('centre', 0), ('studio', 0), ('rehab', 0)"
                : "DELETE FROM pause");
  }

  @Override
  public void close() throws IOException {
    for (Jar gateway : gateways) {
      gateway
          .output()
          .lines()
          .filter(line -> line.matches(".*(ERROR|OutOfMemory).*"))
          .limit(5)
          .forEach(System.out::println);
      gateway.terminate();
      gateway.exitStatus();
      gateway.close();
    }
    recipients.close();
    FileSystemUtils.deleteRecursively(folder);
  }
}
