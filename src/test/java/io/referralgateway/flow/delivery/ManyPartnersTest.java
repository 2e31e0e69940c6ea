package io.referralgateway.flow.delivery;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.util.concurrent.Uninterruptibles;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.sample.Ref;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.apache.camel.CamelContext;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** A county: a thousand partners of every kind, of which a hundred hang. */
@Tag("server")
class ManyPartnersTest {
  private static final int PARTNERS = 1000;
  private static final int HANGING = 100;
  private static final MllpPeer LISTENER = new MllpPeer(0);
  private static final FhirPeer SERVER = new FhirPeer(0);

  @TempDir static Path folder;
  private static SeparateGateway gateway;
  private static WebVisitor admin;

  private static String partner(int number) {
    String link =
        switch (number % 4) {
          case 0 ->
              "hl7v2: {facility: ORG%d, send-to: 'mllp://127.0.0.1:%d'}"
                  .formatted(number, LISTENER.port());
          case 1 ->
              "fhir: {guide: pa-1.0.1, send-to: 'http://127.0.0.1:%d/org'}"
                  .formatted(SERVER.port());
          case 2 ->
              "fhir: {guide: pa-1.0.1, exchange: transaction, send-to: 'http://127.0.0.1:%d/org'}"
                  .formatted(SERVER.port());
          default -> "inbox: true";
        };
    return "  org%d: {name: Organisation %1$d, %s}%n".formatted(number, link);
  }

  @BeforeAll
  static void start() {
    gateway = new SeparateGateway(folder);
    gateway.start(
        """
        delivery.timeout: 10m
        alerts.disk-free: 1000TB
        limits.unknown-messages: 3
        partners:
          clinic: {name: Clinic, refers-to: [north, south, %s], hl7v2.facility: CLINIC, default-recipient: org3}
          north: {name: Town Pool, hl7v2: {facility: NORTH, send-to: 'mllp://127.0.0.1:%d'}}
          south: {name: Town Pool, hl7v2: {facility: SOUTH, send-to: 'mllp://127.0.0.1:%2$d'}}
          west: {name: Town Pool, inbox: true}
          zoe: {name: Zoë's Café, inbox: true}
        """
                .formatted(
                    IntStream.range(0, PARTNERS).mapToObj(n -> "org" + n).collect(joining(", ")),
                    LISTENER.port())
            + IntStream.range(0, PARTNERS).mapToObj(ManyPartnersTest::partner).collect(joining()));
    admin = gateway.administrator();
  }

  @AfterAll
  static void stop() throws IOException {
    gateway.close();
    LISTENER.close();
    SERVER.close();
  }

  private static int delivered(List<Ref> refs) {
    return gateway
        .database()
        .count(
            "delivery JOIN referral ON referral.id = referral_id WHERE delivery.state = 'DELIVERED'"
                + " AND placer_id IN "
                + refs.stream().map(ref -> ref.number).collect(joining("', '", "('", "')")));
  }

  private static void awaitDelivered(List<Ref> refs) {
    Waiting.until(() -> delivered(refs), count -> count == refs.size());
  }

  @Test
  void anIdlePartnerHasNoRouteAndNoThread() {
    CamelContext camel = gateway.bean(CamelContext.class);

    assertThat(camel.getRoutes()).hasSizeLessThan(60);
    assertThat(camel.getEndpoints()).hasSizeLessThan(80);
    Waiting.until(
        () ->
            Thread.getAllStackTraces().keySet().stream()
                .filter(thread -> thread.getName().matches("(delivery|poll)-\\d+"))
                .count(),
        count -> count < 40);
  }

  @Test
  void partnersThatHangDelayNoOther() {
    CountDownLatch back = new CountDownLatch(1);
    AtomicInteger hanging = new AtomicInteger();
    Runnable hang =
        () -> {
          hanging.incrementAndGet();
          Uninterruptibles.awaitUninterruptibly(back);
        };
    // Half of them take one message at a time, and half take four.
    List<Ref> stuck =
        IntStream.range(0, 2 * HANGING)
            .filter(n -> n % 4 < 2)
            .boxed()
            .flatMap(n -> Stream.generate(() -> Ref.to("org" + n)).limit(n % 4 == 0 ? 2 : 5))
            .toList();
    for (Ref ref : stuck) {
      LISTENER.script(
          ref,
          (message, socket) -> {
            hang.run();
            MllpPeer.acks("AA").to(message, socket);
          });
      SERVER.script(
          ref,
          (call, exchange) -> {
            hang.run();
            exchange.sendResponseHeaders(200, -1);
          });
      gateway.client.refer(ref);
    }

    try {
      Waiting.until(hanging::get, count -> count >= HANGING / 2 * (1 + 4));
      List<Ref> others =
          IntStream.range(PARTNERS - 12, PARTNERS).mapToObj(n -> Ref.to("org" + n)).toList();
      others.forEach(gateway.client::refer);
      awaitDelivered(others);
      assertThat(hanging).hasValue(HANGING / 2 * (1 + 4));
      assertThat(delivered(stuck)).isZero();
    } finally {
      back.countDown();
    }
    awaitDelivered(stuck);
  }

  @Test
  void theOverviewPagesAndSearchesWithTheTroubledFirst() {
    admin.post("/console/partners/org777/pause");
    try {
      WebVisitor.Seen first = admin.get("/console");
      assertThat(first.text("#partners h2")).isEqualTo("Partners (1005)");
      assertThat(first.page().select("#partners tbody tr").eachAttr("id"))
          .hasSize(50)
          .startsWith("partner-org777");
      assertThat(
              admin
                  .get(first.link("[rel=next]"))
                  .page()
                  .select("#partners tbody tr")
                  .eachAttr("id"))
          .hasSize(50)
          .doesNotContainAnyElementsOf(first.page().select("#partners tbody tr").eachAttr("id"));
    } finally {
      admin.post("/console/partners/org777/resume");
    }
    assertThat(admin.get("/console?q=CAFE+zoe").page().select("#partners tbody tr").eachAttr("id"))
        .containsExactly("partner-zoe");
    assertThat(admin.get("/console?q=%3Cb%3Enobody").text("#partners")).contains("No partner fits");
  }

  @Test
  void aNameThatPartnersShareIsSettledByTheOtherNamesOrByAPerson() {
    Ref south = Ref.to("SOUTH").plus("PRD|RT|Town Pool");
    gateway.client.refer(south);
    assertThat(LISTENER.awaitMessages(south.number, 1).get(0).get("MSH-6")).isEqualTo("SOUTH");
    gateway.client.refer(south.as("I13").with("MSH-6", "").with("RF1-2", "S"));

    assertThat(gateway.client.send(Ref.to("west").plus("PRD|RT|Town Pool")).get("MSA-3"))
        .contains("may not refer to west");

    Ref either = Ref.to("GATEWAY").plus("PRD|RT|Town Pool");
    assertThat(gateway.client.refer(either).notes().get(0)).contains("Held at the gateway");
    assertThat(admin.get("/console/held?kind=no-recipient").text("main"))
        .contains(either.number, "fits each of the partners north, south, west");
  }

  @Test
  void unknownSendersHaveAQuotaAndAPartnerHasNone() {
    for (int sent = 0; sent < 5; sent++) {
      assertThat(gateway.client.send(Ref.any().with("MSH-4", "STRANGER")).get("MSA-1"))
          .isEqualTo("AR");
    }
    Ref known = Ref.to("org3").with("PID-7", "never");
    gateway.client.send(known);

    assertThat(gateway.database().count("message WHERE partner = ''")).isEqualTo(3);
    assertThat(gateway.database().count("message WHERE about_number = '" + known.number + "'"))
        .isOne();
    assertThat(admin.get("/console").text(".alerts")).contains("further ones are not kept");

    gateway.database().run("UPDATE message SET outcome = 'DISMISSED' WHERE partner = ''");
    gateway.client.send(Ref.any().with("MSH-4", "STRANGER"));
    assertThat(gateway.database().count("message WHERE partner = ''")).isEqualTo(4);
  }

  @Test
  void deliveriesThatAreNotBeingTriedAndADiskThatFillsRaiseAlerts() {
    Ref ref = Ref.to("org503");
    gateway.database().run("INSERT INTO pause VALUES ('org503', 0)");
    gateway.client.refer(ref);
    // The claim changes nothing, as if the workers were stuck for whatever cause.
    gateway
        .database()
        .run(
            "UPDATE delivery SET due_at = due_at - 3600000, changed_at = changed_at - 3600000 WHERE"
                + " partner = 'org503'",
            "CREATE TRIGGER stuck BEFORE UPDATE ON delivery WHEN NEW.partner = 'org503' BEGIN"
                + " SELECT RAISE(IGNORE); END",
            "DELETE FROM pause");
    try {
      WebVisitor.Seen overview = admin.get("/console");
      assertThat(overview.text(".alerts"))
          .contains(
              "Deliveries to Organisation 503 are due, and are not being tried",
              "The disk of gateway.data-dir has");
      assertThat(overview.text("#partners tbody tr:eq(0)")).contains("Organisation 503", "stalled");
    } finally {
      gateway.database().run("DROP TRIGGER stuck");
    }
    awaitDelivered(List.of(ref));
    assertThat(admin.get("/console").text(".alerts")).doesNotContain("not being tried");
  }

  @Test
  void aLongHistoryDrainsInOrderAndItsTimelineIsPaged() {
    Ref ref = Ref.to("org600");
    gateway.database().run("INSERT INTO pause VALUES ('org600', 0)");
    gateway.client.refer(ref);
    IntStream.rangeClosed(2, 45)
        .forEach(step -> gateway.client.refer(ref.as("I13").plus("NTE|1||Step " + step + ".")));
    gateway.database().run("DELETE FROM pause");

    List<Hl7> arrived = LISTENER.awaitMessages(ref.number, 45);
    IntStream.rangeClosed(2, 45)
        .forEach(step -> assertThat(arrived.get(step - 1).text()).contains("Step " + step + "."));

    WebVisitor.Seen newest =
        admin.get(
            admin
                .get("/console/referrals?q=MRN-" + ref.number)
                .link("tbody a:matchesOwn(^" + ref.number + "$)"));
    assertThat(newest.text("#steps")).isEqualTo("Steps 26 to 45 of 45");
    assertThat(newest.text(".timeline"))
        .contains("Step 26.", "Step 45.")
        .doesNotContain("Step 25.");
    WebVisitor.Seen earlier = admin.get(newest.link("[rel=prev]"));
    assertThat(earlier.text("#steps")).isEqualTo("Steps 6 to 25 of 45");
    assertThat(admin.get(earlier.link("[rel=next]")).text("#steps"))
        .isEqualTo("Steps 26 to 45 of 45");
  }
}
