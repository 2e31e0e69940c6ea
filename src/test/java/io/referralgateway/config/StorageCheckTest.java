package io.referralgateway.config;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.PostgresServer;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.apache.commons.lang3.StringUtils;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

@Tag("server")
class StorageCheckTest {
  @TempDir Path folder;

  private CommandRun run(String command, String keys) throws IOException {
    Path config =
        Files.writeString(
            folder.resolve("gateway.yml"),
            "gateway: {partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}, " + keys + "}");
    CommandRun run = CommandRun.of(command, "--config", config);
    assertThat(run.status()).isEqualTo(2);
    assertThat(run.err()).doesNotContain("secret-token", "\tat ");
    return run;
  }

  @Test
  void aWrongAddressIsNamedWithoutBeingQuoted() throws IOException {
    assertThat(
            run(
                    "check",
                    "database.url: 'postgres://gateway:secret-token@127.0.0.1/gateway', broker.url:"
                        + " 'amqp://127.0.0.1'")
                .err())
        .contains(
            "gateway.database.url: must be jdbc:postgresql://",
            "gateway.broker.url: must be an Artemis address");
    assertThat(
            run(
                    "check",
                    "database.url:"
                        + " 'jdbc:postgresql://127.0.0.1:port/gateway?password=secret-token'")
                .err())
        .contains("gateway.database.url");
  }

  @Test
  void aDatabaseThatIsDownOrCannotHoldEveryTextIsNamed() throws IOException {
    assertThat(
            run(
                    "held",
                    PostgresServer.keysFor(
                        "jdbc:postgresql://127.0.0.1:" + GatewayClient.freePort() + "/gateway"))
                .err())
        .contains("gateway.database: no connection could be made");
    assertThat(
            run("held", PostgresServer.keysFor(PostgresServer.shared().newDatabase("LATIN1")))
                .err())
        .contains("its encoding is LATIN1");
  }

  @Test
  void ofSeveralHostsThePrimaryIsTaken() throws IOException {
    try (PostgresServer standby = new PostgresServer()) {
      String primary = PostgresServer.shared().newDatabase();
      String name = StringUtils.substringAfterLast(primary, '/');
      String url =
          standby
              .restartAsStandbyOf(name)
              .replace("/" + name, "," + primary.replace("jdbc:postgresql://", ""));
      Path config =
          Files.writeString(
              folder.resolve("gateway.yml"),
              "gateway: {partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}, "
                  + PostgresServer.keysFor(url)
                  + "}");

      assertThat(CommandRun.of("held", "--config", config).status()).isZero();

      assertThat(PostgresServer.sqlFor(primary).count("referral")).isZero();
    }
  }
}
