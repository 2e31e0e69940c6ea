package io.referralgateway.operations;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayWithAccounts;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.sample.Ref;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.springframework.beans.factory.annotation.Autowired;

/** A poll that fails is a held item, an alert and a metric, until one succeeds. */
class FailingPollTest extends GatewayWithAccounts {
  @Autowired private Alerts alerts;

  private List<String> alertsOn(String source) {
    return alerts.current(List.of()).stream()
        .filter(alert -> alert.name().equals("poll " + source))
        .map(Alerts.Alert::text)
        .toList();
  }

  private String metric(String name) {
    return script(Role.OPERATOR)
        .get("/actuator/prometheus")
        .body()
        .lines()
        .filter(line -> line.startsWith(name))
        .collect(joining());
  }

  @Test
  void aServerThatRefusesTheSearchIsSeenAndCanBeTriedAgain() {
    TaskServer server = RECIPIENT.under("own-recipient", new TaskServer(true));
    arrived(Ref.to("own-recipient").with("MSH-4", "STRICT"));
    server.searchStatus = 403;

    GATEWAY.poll("own-recipient");

    assertThat(awaitHeld("poll.own-recipient"))
        .contains("\tpolling\town-recipient\t", "HTTP 403")
        .doesNotContain(Ref.SURNAME);
    assertThat(operator().get("/console").text("#partner-own-recipient")).contains("failing");
    assertThat(operator().get("/console/held?kind=polling").text("main"))
        .contains("Cannot be read: Example Own Tasks");
    assertThat(held("retry", "poll.own-recipient").status()).isZero();
    assertThat(Waiting.until(() -> alertsOn("own-recipient"), found -> !found.isEmpty()))
        .singleElement()
        .asString()
        .contains("Example Own Tasks", "HTTP 403");
    assertThat(metric("gateway_polls_total{outcome=\"failed\",partner=\"own-recipient\"}"))
        .isNotEmpty();
    Waiting.until(
        () -> metric("gateway_poll_failing_seconds{partner=\"own-recipient\"}"),
        line -> !line.endsWith(" 0.0"));

    server.searchStatus = 200;
    assertThat(held("retry", "poll.own-recipient").status()).isZero();

    Waiting.until(() -> alertsOn("own-recipient"), List::isEmpty);
    assertThat(held().out()).doesNotContain("poll.own-recipient");
  }

  @Test
  void soIsAMailboxWhosePasswordNoLongerWorks() throws Exception {
    camel.getRouteController().stopRoute("mailbox");
    DIRECT.lockMailbox(true);
    try {
      camel.getRouteController().startRoute("mailbox");
      assertThat(Waiting.until(() -> alertsOn(PollStore.MAILBOX), found -> !found.isEmpty()))
          .singleElement()
          .asString()
          .contains("The HISP's mailbox", "gateway.direct.hisp.username and password");
    } finally {
      DIRECT.lockMailbox(false);
    }
    Waiting.until(() -> alertsOn(PollStore.MAILBOX), List::isEmpty);
  }
}
