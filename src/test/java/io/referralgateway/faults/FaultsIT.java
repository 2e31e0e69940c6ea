package io.referralgateway.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Client;
import io.referralgateway.support.FhirPeer;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Jar;
import io.referralgateway.support.Ref;
import io.referralgateway.support.Run;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.hl7.fhir.r4.model.MessageHeader;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.springframework.util.FileSystemUtils;

/** The packaged jar under faults. docs/architecture.md says how to run it. */
@Tag("faults")
class FaultsIT {
  private static final int REFERRALS = Integer.getInteger("faults.referrals", 100);
  private static final int KILLS = Integer.getInteger("faults.kills", 1);

  @TempDir Path folder;
  private final Client ports = Client.onFreePorts();
  private final Loops loops = new Loops(ports);
  private final FhirPeer down = new FhirPeer(0);
  private final CountDownLatch backUp = new CountDownLatch(1);
  private Path config;
  private Jar gateway;
  private int starts;

  @AfterEach
  void stop() throws IOException {
    backUp.countDown();
    loops.close();
    down.close();
    keepTheLog();
  }

  private void keepTheLog() throws IOException {
    String log = gateway.output();
    gateway.close();
    Files.writeString(
        Files.createDirectories(Path.of("target", "faults")).resolve("start-" + starts + ".log"),
        log);
    assertThat(log).doesNotContain(Ref.SURNAME);
  }

  @Test
  void nothingThatWasAcknowledgedIsLostDoubledOrOvertaken() throws IOException, SQLException {
    down.at(
        "/down/$process-message",
        (call, exchange) -> {
          backUp.await();
          FhirPeer.answers(200, FhirPeer.response(MessageHeader.ResponseType.OK))
              .to(call, exchange);
        });
    config = writeConfig();
    gateway = serve();
    loops.start(REFERRALS);

    int stages = KILLS + 2;
    for (int stage = 1; stage <= KILLS; stage++) {
      awaitLoops(REFERRALS * stage / stages);
      if (stage % 5 == 1) {
        backUpTo(folder.resolve("backup-" + stage));
        failWrites();
      }
      end(Jar::kill);
      gateway = serve();
    }

    awaitLoops(REFERRALS * (KILLS + 1) / stages);
    end(
        jar -> {
          jar.terminate();
          assertThat(jar.exitStatus()).isEqualTo(143);
          assertThat(jar.output()).doesNotContain("ERROR", "Exception");
        });
    gateway = serve();
    awaitLoops(REFERRALS);
    awaitNoneOf("partner <> 'down' AND state IN ('PENDING', 'UNKNOWN')");

    // The disk is lost while one partner has been down all along.
    backUpTo(folder.resolve("restored"));
    end(Jar::kill);
    FileSystemUtils.deleteRecursively(data());
    Files.move(folder.resolve("restored"), data());
    backUp.countDown();
    gateway = serve();
    awaitNoneOf("state IN ('PENDING', 'UNKNOWN')");

    assertThat(rows(data(), "SELECT state, COUNT(*) FROM delivery GROUP BY state"))
        .containsKey("DELIVERED")
        .doesNotContainKey("HELD");
    assertThat(rows(data(), "SELECT placer_id, COUNT(*) FROM referral GROUP BY placer_id"))
        .hasSize(REFERRALS)
        .allSatisfy((number, count) -> assertThat(count).isOne());
    assertThat(steps(data())).isEqualTo(loops.acknowledged);
    IntStream.range(0, REFERRALS)
        .forEach(index -> checkWhatArrived(loops.all.get(index).number, Loops.recipientOf(index)));
  }

  /** A repeat is allowed if it is the same bytes, and comes before anything later. */
  private void checkWhatArrived(String number, String recipient) {
    List<String> requests =
        recipient.equals("rehab")
            ? loops.rehab.received(number).stream().map(Hl7::text).toList()
            : (recipient.equals("down") ? down : loops.centre)
                .received(number).stream().map(FhirPeer.Call::body).toList();
    assertThat(Set.copyOf(requests)).as("the request of " + number).hasSize(1);
    List<Hl7> told = loops.clinic.received(number);
    assertThat(
            IntStream.range(0, told.size())
                .filter(i -> i == 0 || !told.get(i).equals(told.get(i - 1)))
                .mapToObj(i -> told.get(i).get("RF1-1.4")))
        .as("the updates of " + number)
        .isEqualTo(recipient.equals("down") ? List.of() : List.of("accepted", "completed"));
  }

  /** Once the process is gone, whatever it acknowledged must be on disk. */
  private void end(Consumer<Jar> ending) throws IOException, SQLException {
    ending.accept(gateway);
    keepTheLog();
    requireIn(data(), Map.copyOf(loops.acknowledged));
  }

  private void backUpTo(Path copy) throws SQLException {
    Map<String, Integer> before = Map.copyOf(loops.acknowledged);
    Run run = Run.of("backup", copy, "--config", config);
    assertThat(run.status()).as(run.err()).isZero();
    requireIn(copy, before);
  }

  /**
   * First the intake's last write of its transaction fails, and then also every change to a
   * delivery.
   */
  private void failWrites() throws SQLException {
    int before = loops.negativeAnswers.get();
    execute(
        "CREATE TRIGGER no_message BEFORE INSERT ON message BEGIN SELECT RAISE(FAIL, 'disk full');"
            + " END");
    Waiting.until(loops.negativeAnswers::get, count -> count > before + 10);
    execute(
        "CREATE TRIGGER no_delivery BEFORE UPDATE ON delivery BEGIN SELECT RAISE(FAIL, 'disk"
            + " full'); END");
    Waiting.until(loops.negativeAnswers::get, count -> count > before + 60);
    execute("DROP TRIGGER no_message");
    execute("DROP TRIGGER no_delivery");
    int acknowledged = loops.finished.get();
    Waiting.until(loops::progress, count -> count > acknowledged);
  }

  /** It fails only when nothing moves for the tests' patience, so a run may be of any length. */
  private void awaitLoops(int count) {
    for (int done = loops.progress(); done < count; done = loops.progress()) {
      int next = Math.min(count, done + 50);
      Waiting.until(loops::progress, now -> now >= next);
    }
  }

  private void awaitNoneOf(String deliveries) {
    Callable<Integer> open =
        () -> rows(data(), "SELECT 'open', COUNT(*) FROM delivery WHERE " + deliveries).get("open");
    int left = Unchecked.get(open);
    while (left > 0) {
      int next = Math.max(0, left - 100);
      left = Waiting.until(open, now -> now <= next);
    }
  }

  private static void requireIn(Path data, Map<String, Integer> acknowledged) throws SQLException {
    Map<String, Integer> stored = steps(data);
    acknowledged.forEach(
        (number, count) ->
            assertThat(stored.getOrDefault(number, 0))
                .as("the steps of " + number)
                .isGreaterThanOrEqualTo(count));
  }

  private static Map<String, Integer> steps(Path data) throws SQLException {
    return rows(
        data,
        "SELECT placer_id, COUNT(*) FROM step JOIN referral ON referral.id = referral_id GROUP BY"
            + " placer_id");
  }

  private static Map<String, Integer> rows(Path data, String query) throws SQLException {
    Map<String, Integer> found = new HashMap<>();
    try (Connection database = connect(data);
        Statement sql = database.createStatement();
        ResultSet rows = sql.executeQuery(query)) {
      while (rows.next()) {
        found.put(rows.getString(1), rows.getInt(2));
      }
    }
    return found;
  }

  private void execute(String statement) throws SQLException {
    try (Connection database = connect(data());
        Statement sql = database.createStatement()) {
      sql.execute(statement);
    }
  }

  private static Connection connect(Path data) throws SQLException {
    return DriverManager.getConnection(
        "jdbc:sqlite:" + data.resolve("gateway.db") + "?busy_timeout=60000");
  }

  private Path data() {
    return folder.resolve("data");
  }

  private Jar serve() throws IOException {
    starts++;
    return new Jar(folder, "serve", "--config", config);
  }

  private Path writeConfig() throws IOException {
    return Files.writeString(
        folder.resolve("gateway.yml"),
        """
        gateway:
          data-dir: '%s'
          http.listen: %d
          mllp.listen: %d
          delivery: {timeout: 2s, first-retry: 200ms, longest-retry: 5s}
          partners:
            clinic: {name: Clinic, time-zone: UTC, refers-to: [centre, rehab, down], hl7v2: {facility: CLINIC, send-to: "mllp://127.0.0.1:%d"}}
            rehab: {name: Rehab, time-zone: UTC, hl7v2: {facility: REHAB, send-to: "mllp://127.0.0.1:%d"}}
            centre: {name: Centre, token: centre-secret-token-0123456789, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%d/centre"}}
            down: {name: Down, fhir: {guide: bser-2.0.0-ballot, send-to: "http://127.0.0.1:%d/down"}}
        """
            .formatted(
                data(),
                ports.httpPort(),
                ports.mllpPort(),
                loops.clinic.port(),
                loops.rehab.port(),
                loops.centre.port(),
                down.port()));
  }
}
