package io.referralgateway.operations;

import static org.assertj.core.api.Assertions.assertThat;

import com.icegreen.greenmail.util.GreenMail;
import com.icegreen.greenmail.util.GreenMailUtil;
import com.icegreen.greenmail.util.ServerSetup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.State;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Unchecked;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

class AlertsAndRetentionTest extends GatewayWithAccounts {
  @Autowired private Alerts alerts;
  @Autowired private AlertSender sender;
  @Autowired private Retention retention;

  @Autowired private Statistics statistics;

  private static List<String> alertsIn(GreenMail mail) {
    return Arrays.stream(mail.getReceivedMessages())
        .filter(each -> GreenMailUtil.getHeaders(each).contains("To: oncall@mail.example"))
        .map(each -> String.valueOf(Unchecked.get(each::getContent)))
        .toList();
  }

  @Test
  void overdueReferralsBacklogAndCertificatesAreFlaggedAndMailedOnce() {
    Ref late = fromDesk("shelter");
    Ref inTime = fromDesk("shelter");
    age(arrived(late), 4);
    age(arrived(inTime), 2);
    assertThat(
            operator()
                .get(operator().get("/console").link(".alerts a:contains(unanswered)"))
                .text("tbody"))
        .contains(late.number + " ", "overdue")
        .doesNotContain(inTime.number + " ");
    assertThat(staff("shelter").get("/inbox?q=" + late.number).text("tbody")).contains("overdue");
    assertThat(script(Role.OPERATOR).get("/actuator/health/partners/shelter").body())
        .contains("\"overdue\":1");

    Ref stuck = Ref.any();
    RECIPIENT.script(
        stuck, Collections.nCopies(1000, FhirPeer.fails(503)).toArray(FhirPeer.Reaction[]::new));
    GATEWAY.refer(stuck);
    RECIPIENT.awaitCalls(stuck.number, 2);
    sql(
        "UPDATE delivery SET started_at = started_at - 120000 WHERE referral_id = '"
            + referral(stuck).id()
            + "'");
    WebVisitor.Seen health = script(Role.OPERATOR).get("/actuator/health");
    assertThat(health.status()).isEqualTo(200);
    assertThat(health.body()).contains("FAILING").doesNotContain("camelHealth");
    sql("DELETE FROM alert");
    sender.send();

    GreenMail mail = new GreenMail(new ServerSetup(SMTP_PORT, "127.0.0.1", "smtp"));
    mail.start();
    try {
      sender.send();
      sender.send();
      assertThat(alertsIn(mail))
          .filteredOn(text -> text.contains("unanswered"))
          .singleElement()
          .asString()
          .contains(
              "Example Shelter has left 1 referral unanswered for more than 3 days",
              "Example Centre has",
              "the oldest for 2 minutes",
              "gateway.direct.endpoint.keys",
              "expires on")
          .doesNotContain(Ref.SURNAME);
    } finally {
      mail.stop();
      RECIPIENT.script(stuck);
    }
    staff("shelter").post("/inbox/" + referral(late).id() + "/accept");
    assertThat(operator().get("/console").text(".alerts")).doesNotContain("Example Shelter");
  }

  @Test
  void aLongBacklogIsFlaggedHoweverYoungItIs() {
    Partner centre = setup.directory().byId("centre").orElseThrow();
    IntFunction<List<String>> flagged =
        backlog ->
            alerts
                .current(
                    List.of(
                        new PartnerHealth.Status(
                            centre,
                            new Statistics.Traffic(
                                0, 0, backlog, 0, 0, Instant.now(), null, null, null),
                            0,
                            0,
                            0,
                            null,
                            false,
                            false)))
                .stream()
                .map(Alerts.Alert::name)
                .toList();

    assertThat(flagged.apply(999)).doesNotContain("backlog centre");
    assertThat(flagged.apply(1000)).contains("backlog centre");
  }

  @Test
  void theOverviewHasTheShareOfRecentReferralsThatAreClosed() {
    List<String> ids = Stream.generate(() -> arrived(fromDesk("pantry"))).limit(4).toList();
    staff("pantry").post("/inbox/" + ids.get(0) + "/complete", "text", "Done");
    String others =
        "UPDATE referral SET created_at = created_at %s 40 * CAST(86400000 AS BIGINT) WHERE id NOT"
            + " IN ('"
            + String.join("', '", ids)
            + "')";

    sql(others.formatted("-"));
    WebVisitor.Seen overview = operator().get("/console");
    sql(others.formatted("+"));

    assertThat(List.of(overview.text("#total"), overview.text("#closed")))
        .containsExactly("4", "25%");
  }

  @Test
  void retentionFreesSpaceAndSparesWhatIsOpenPendingOrRecent() {
    Ref open = fromDesk("pantry");
    Ref closed =
        fromDesk("pantry")
            .plus(
                "OBX|1|ED|11488-4^Note^LN||^AP^PDF^Base64^"
                    + "JVBERi0x".repeat(250_000)
                    + "||||||F");
    Ref recent = fromDesk("pantry");
    Ref untold = fromDesk("pantry");
    CLINIC.script(untold, MllpPeer.acks("AE"));
    List<String> ids = Stream.of(open, closed, recent, untold).map(this::arrived).toList();
    ids.stream()
        .skip(1)
        .forEach(id -> staff("pantry").post("/inbox/" + id + "/complete", "text", "Done"));
    Stream.of(closed, recent)
        .forEach(ref -> awaitDeliveries(ref, Delivery.Status.DELIVERED, Delivery.Status.DELIVERED));
    awaitDeliveries(untold, Delivery.Status.DELIVERED, Delivery.Status.HELD);
    long before = databaseBytes();
    Stream.of(0, 1, 3).forEach(i -> age(ids.get(i), 401));
    age(ids.get(2), 399);

    retention.apply();
    assertThat(ids)
        .map(id -> referrals.byId(id).isPresent())
        .containsExactly(true, false, true, true);
    assertThat(messageSearch.ofReferral(ids.get(1))).isEmpty();
    assertThat(deliveries.ofReferral(ids.get(1))).isEmpty();
    assertThat(operator().get("/console/audit?referral=" + ids.get(1)).text("tbody"))
        .contains("set it to completed");
    Waiting.until(AlertsAndRetentionTest::databaseBytes, after -> after < before - 3_000_000);
    staff("pantry").post("/inbox/" + ids.get(0) + "/accept");
  }

  @Test
  void retentionDeletesOldRefusalsAndAuditEntries() {
    GATEWAY.send(Ref.any().with("PID-7", "long-ago"));
    operator().get("/console/held");
    sql("UPDATE message SET received_at = 1 WHERE reason LIKE '%long-ago%'");
    sql(
        "INSERT INTO audit (id, at, actor, action, referral_id) VALUES ('old', 1, 'ancient',"
            + " 'signed in', '')");
    retention.apply();
    assertThat(held().out()).doesNotContain("long-ago");
    assertThat(operator().get("/console/audit?who=ancient").text("main")).contains("No entry fits");
    assertThat(operator().get("/console/audit?who=operator").text("tbody")).contains("operator");
  }

  @Test
  void theMedianIsOfTheReferralsThatWereAccepted() {
    long future = Instant.now().plus(Duration.ofDays(1000)).toEpochMilli();
    List<String> ids = Stream.generate(() -> arrived(fromDesk("pantry"))).limit(5).toList();
    List<String> waits = List.of("60000", "120000", "240000", "9000000", "NULL");
    IntStream.range(0, 5)
        .forEach(
            i ->
                sql(
                    "UPDATE referral SET created_at = %d, accepted_at = %1$d + %s WHERE id = '%s'"
                        .formatted(future, waits.get(i), ids.get(i))));
    assertThat(statistics.medianToAccept(Instant.ofEpochMilli(future)))
        .contains(Duration.ofMinutes(3));
    assertThat(statistics.states(Instant.ofEpochMilli(future)))
        .containsExactly(Map.entry(State.REQUESTED, 5));
    sql(
        "UPDATE referral SET created_at = changed_at, accepted_at = NULL WHERE created_at = "
            + future);
  }

  private static long databaseBytes() {
    if (DATABASE.isPostgres()) {
      return DATABASE
          .numbers(
              "SELECT 'all', (SELECT SUM(LENGTH(body)) FROM message) + (SELECT"
                  + " SUM(COALESCE(LENGTH(packed_content), LENGTH(content))) FROM revision)")
          .get("all");
    }
    sql("PRAGMA wal_checkpoint(TRUNCATE)");
    return FOLDER.resolve("data/gateway.db").toFile().length();
  }
}
