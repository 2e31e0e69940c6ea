package io.referralgateway.app.faults;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.Sql;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.Jar;
import java.io.IOException;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;

/**
 * Puts a deployment through faults while referrals flow, and checks that nothing acknowledged is
 * lost, doubled or overtaken.
 */
final class FaultScenario {
  private static final int REFERRALS = Integer.getInteger("faults.referrals", 120);
  private static final int KILLS = Integer.getInteger("faults.kills", 1);
  private static final int KILLS_IN_A_ROUND = 5;

  /** It comes in the midst of traffic, and may call for more while it lasts. */
  interface Fault {
    void strike(Runnable moreTraffic) throws IOException;
  }

  private final Deployment gateways;
  private final ReferralTraffic traffic;
  private final Path backups;
  private int copies;

  FaultScenario(Deployment gateways, ReferralTraffic traffic, Path backups) {
    this.gateways = gateways;
    this.traffic = traffic;
    this.backups = backups;
  }

  /**
   * Runs the faults of every deployment and these, and in the end loses the database and restores
   * it.
   */
  void run(List<Fault> own, Runnable loseTheDatabase) throws IOException {
    List<Fault> faults = new ArrayList<>();
    for (int kill = 0; kill < KILLS; kill++) {
      if (kill % KILLS_IN_A_ROUND == 0) {
        faults.add(more -> backUp());
        faults.add(this::failWrites);
        faults.addAll(own);
      }
      int node = kill % gateways.size();
      faults.add(more -> restart(node));
    }
    faults.add(more -> terminate());
    for (int i = 0; i < faults.size(); i++) {
      int from = REFERRALS * i / faults.size();
      int until = REFERRALS * (i + 1) / faults.size();
      traffic.startUntil(gateways.ports, (from + 2 * until) / 3);
      awaitLoops(from + (until - from) / 4);
      Runnable more = () -> traffic.startUntil(gateways.ports, until);
      faults.get(i).strike(more);
      more.run();
    }
    awaitLoops(REFERRALS);
    awaitNoneOpen("partner <> 'down'");

    // All that was done while one partner has stalled from the start.
    assertThat(gateways.database().count("delivery WHERE partner = 'down' AND state = 'DELIVERED'"))
        .isZero();
    Path copy = backUp();
    gateways.close();
    loseTheDatabase.run();
    CommandRun restore = CommandRun.of("restore", copy, "--config", gateways.config);
    assertThat(restore.status()).as(restore.err()).isZero();
    traffic.endTheOutage();
    gateways.start(0);
    awaitNoneOpen("1 = 1");
    checkTheEnd();
  }

  private void checkTheEnd() {
    Sql database = gateways.database();
    assertThat(database.count("delivery WHERE state = 'HELD'")).isZero();
    assertThat(database.count("message WHERE outcome = 'REFUSED'")).isZero();
    assertThat(database.count("referral WHERE placer_id LIKE 'N%'")).isEqualTo(REFERRALS);
    assertThat(steps(database)).isEqualTo(traffic.acknowledged);
    int repeats = traffic.checkWhatArrived();
    System.out.printf(
        "Faults on %d node(s): %d referrals, %d acknowledged messages, %d kills, %d negative"
            + " answers, %d deliveries repeated%n",
        gateways.size(),
        REFERRALS,
        traffic.acknowledged.values().stream().mapToInt(Integer::intValue).sum(),
        KILLS,
        traffic.negativeAnswers.get(),
        repeats);
  }

  /** Once the process is gone, whatever it acknowledged must be on disk. */
  private void restart(int node) throws IOException {
    gateways.node(node).ready();
    gateways.kill(node);
    requireIn(gateways.database(), Map.copyOf(traffic.acknowledged));
    gateways.start(node);
  }

  /** Each try that it has begun is recorded before it ends. */
  private void terminate() throws IOException {
    gateways.startAll();
    Jar jar = gateways.node(0);
    int before = jar.output().length();
    jar.terminate();
    assertThat(jar.exitStatus()).isEqualTo(143);
    assertThat(jar.output().substring(before).lines())
        .noneMatch(line -> line.matches(".*(ERROR|Exception).*"));
    if (gateways.size() == 1) {
      assertThat(gateways.database().count("delivery WHERE node IS NOT NULL")).isZero();
    }
    gateways.kill(0);
    requireIn(gateways.database(), Map.copyOf(traffic.acknowledged));
    gateways.start(0);
  }

  private Path backUp() {
    Path copy = backups.resolve("backup-" + ++copies);
    Map<String, Integer> before = Map.copyOf(traffic.acknowledged);
    CommandRun run = CommandRun.of("backup", copy, "--config", gateways.config);
    assertThat(run.status()).as(run.err()).isZero();
    requireIn(Sql.inFolder(copy), before);
    return copy;
  }

  /**
   * First the intake's last write of its transaction fails, and then also every change to a
   * delivery.
   */
  private void failWrites(Runnable moreTraffic) throws IOException {
    gateways.startAll();
    Runnable mendMessages = gateways.database().fail("INSERT", "message");
    moreTraffic.run();
    traffic.awaitNegativeAnswers(10);
    Runnable mendDeliveries = gateways.database().fail("UPDATE", "delivery");
    traffic.awaitNegativeAnswers(30);
    mendMessages.run();
    mendDeliveries.run();
  }

  private void awaitLoops(int count) {
    Waiting.whileItFalls(() -> count - traffic.progress(), 25);
  }

  private void awaitNoneOpen(String which) {
    Waiting.whileItFalls(
        () ->
            gateways
                .database()
                .count("delivery WHERE state IN ('PENDING', 'UNKNOWN') AND " + which),
        50);
  }

  private static void requireIn(Sql database, Map<String, Integer> acknowledged) {
    Map<String, Integer> stored = steps(database);
    acknowledged.forEach(
        (number, count) ->
            assertThat(stored.getOrDefault(number, 0))
                .as("the steps of " + number)
                .isGreaterThanOrEqualTo(count));
  }

  private static Map<String, Integer> steps(Sql database) {
    return database.numbers(
        "SELECT placer_id, COUNT(*) FROM step JOIN referral ON referral.id = referral_id WHERE"
            + " placer_id LIKE 'N%' GROUP BY placer_id");
  }
}
