package io.referralgateway.support.peer;

import com.google.common.base.Suppliers;
import com.google.common.collect.Iterables;
import io.referralgateway.support.Sql;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Duration;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.springframework.util.FileSystemUtils;

/** The installed PostgreSQL, in a process and with data of its own. */
public final class PostgresServer implements Closeable {
  public static final String PASSWORD = "database-secret-token";

  private static final Supplier<PostgresServer> SHARED = Suppliers.memoize(PostgresServer::new);

  private final int port = GatewayClient.freePort();
  private final Path folder =
      Unchecked.get(
          () -> Files.createTempDirectory(Path.of("target"), "postgres").toAbsolutePath());
  private final AtomicInteger databases = new AtomicInteger();
  private final boolean syncs;
  private boolean running;

  public PostgresServer() {
    this(false);
  }

  /** Tests cut no power, so only a benchmark needs it to wait for the disk. */
  public PostgresServer(boolean syncs) {
    this.syncs = syncs;
    PostgresPrograms.run(
        "initdb",
        "--pgdata=" + folder,
        "--auth=trust",
        "--username=postgres",
        "--encoding=UTF8",
        "--no-locale",
        "--no-sync");
    Runtime.getRuntime().addShutdownHook(new Thread(this::stop));
    start();
    as("postgres", "postgres").run("CREATE ROLE gateway LOGIN PASSWORD '" + PASSWORD + "'");
  }

  /** It ends with the JVM. */
  public static PostgresServer shared() {
    return SHARED.get();
  }

  /** An empty database of the user gateway, who has no special rights. Gives its URL. */
  public String newDatabase(String encoding) {
    String name = "gateway" + databases.incrementAndGet();
    as("postgres", "postgres")
        .run(
            "CREATE DATABASE %s OWNER gateway TEMPLATE template0 ENCODING '%s' LC_COLLATE 'C' LC_CTYPE 'C'"
                .formatted(name, encoding));
    return url(name);
  }

  public String newDatabase() {
    return newDatabase("UTF8");
  }

  /** The keys of a gateway on that database, as one line of YAML. */
  public static String keysFor(String url) {
    return "database: {url: '%s', username: gateway, password: %s}".formatted(url, PASSWORD);
  }

  public static Sql sqlFor(String url) {
    return new Sql(url + "?user=gateway");
  }

  /** The files of one database's tables, once all is written to them. */
  public Path filesOf(String url) {
    Sql server = as("postgres", "postgres");
    server.run("CHECKPOINT");
    return folder
        .resolve("base")
        .resolve(
            Iterables.getOnlyElement(
                server
                    .numbers(
                        "SELECT oid, 0 FROM pg_database WHERE datname = '"
                            + StringUtils.substringAfterLast(url, '/')
                            + "'")
                    .keySet()));
  }

  /** Of the server and of its present sessions. */
  public Duration processorTime() throws IOException {
    ProcessHandle server =
        ProcessHandle.of(
                Long.parseLong(Files.readAllLines(folder.resolve("postmaster.pid")).get(0)))
            .orElseThrow();
    return Stream.concat(Stream.of(server), server.children())
        .flatMap(each -> each.info().totalCpuDuration().stream())
        .reduce(Duration.ZERO, Duration::plus);
  }

  public synchronized void start() {
    String settings =
        "-p %d -c fsync=%s -c listen_addresses=127.0.0.1 -c unix_socket_directories='' -c max_connections=300 -c timezone=UTC"
            .formatted(port, syncs ? "on" : "off");
    control("start", "--options=" + settings, "--log=" + folder.resolve("server.log"));
    running = true;
  }

  /** Makes a database of that name, and has the server take no more writes. Gives its URL. */
  public String restartAsStandbyOf(String database) throws IOException {
    as("postgres", "postgres").run("CREATE DATABASE %s OWNER gateway".formatted(database));
    stop();
    Files.createFile(folder.resolve("standby.signal"));
    start();
    return url(database);
  }

  /** Ends every session at once, and keeps the data. */
  public synchronized void stop() {
    if (running) {
      control("stop", "--mode=fast");
      running = false;
    }
  }

  @Override
  public void close() throws IOException {
    stop();
    FileSystemUtils.deleteRecursively(folder);
  }

  private void control(String... action) {
    Stream<String> common =
        Stream.of("--pgdata=" + folder, "--wait", "--timeout=" + Waiting.PATIENCE.toSeconds());
    PostgresPrograms.run("pg_ctl", Stream.concat(common, Stream.of(action)).toArray(String[]::new));
  }

  private String url(String database) {
    return "jdbc:postgresql://127.0.0.1:" + port + "/" + database;
  }

  private Sql as(String user, String database) {
    return new Sql(url(database) + "?user=" + user);
  }
}
