package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Keyring;
import io.referralgateway.store.encryption.Reencryption;
import io.referralgateway.store.hosted.HostedBody;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralSearch;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.CommandRun;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.HexFormat;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;
import tools.jackson.databind.json.JsonMapper;
import tools.jackson.databind.node.ObjectNode;

class EncryptionTest extends OnBothDatabases {
  private KeysetFile keyset() {
    return new KeysetFile(folder.resolve("keyset.json"));
  }

  private void turnOn() {
    keyset().create();
    stores.database.keyring().follow(Optional.of(keyset().path()));
    stores.database.keyring().refresh();
  }

  private void finish(Database database) {
    stores.outside.run("UPDATE encryption SET since = 0");
    Waiting.until(
        () -> {
          new Reencryption(database).proceed();
          return database.keyring().state().orElseThrow();
        },
        state -> state.position() == null);
    database.keyring().refresh();
  }

  private Database reopen() throws IOException {
    return Database.open(
        Setup.load(
                Files.writeString(
                    folder.resolve("keyed.yml"),
                    Files.readString(stores.config)
                        + "\ngateway.encryption.keyset: '"
                        + keyset().path()
                        + "'\n"))
            .settings());
  }

  private List<String> found(String words) {
    return new ReferralSearch(stores.database)
            .all(new ReferralSearch.Criteria(words, "", Set.of(), TimeSpan.ALWAYS, null), "", 50)
            .rows()
            .stream()
            .map(ReferralSearch.Row::number)
            .toList();
  }

  private Referral takeAndHost(String number) {
    Referral referral = take(number);
    Task task =
        new Task()
            .addIdentifier(new Identifier().setSystem("https://clinic.example").setValue(number))
            .setAuthoredOnElement(Fhir.dateTime(THEN));
    stores.database.run(
        () ->
            stores.hosted.publish(
                "centre",
                referral,
                List.of(new HostedBody(task.setId(referral.id()), false)),
                THEN));
    return referral;
  }

  private int tasks(String parameter, String value) {
    return stores
        .hosted
        .search("centre", "Task")
        .where(Map.of(parameter, new String[] {value}))
        .page(null, 0, 0)
        .total();
  }

  @Test
  void allIsFoundAndReadBeforeAndAfterTheOlderRowsAreEncrypted() {
    Referral older = takeAndHost("OLD-1");
    turnOn();
    Referral newer = takeAndHost("NEW-1");
    Runnable check =
        () -> {
          assertThat(found("testpat 02/29/1968")).containsExactly("NEW-1", "OLD-1");
          assertThat(found("testpatienx")).isEmpty();
          assertThat(tasks("authored-on", "2026-03")).isEqualTo(2);
          for (Referral each : List.of(older, newer)) {
            String number = each.placerId().value();
            assertThat(stores.referrals.byPlacerId(each.placerId(), Party.REFERRER, "clinic"))
                .containsExactly(each);
            assertThat(found(each.id())).containsExactly(number);
            assertThat(
                    List.of(
                        tasks("identifier", number),
                        tasks("identifier", "https://clinic.example|" + number),
                        tasks("identifier:not", number)))
                .containsOnly(1);
            assertThat(stores.messages.body(each.id())).contains(Stores.arrival("").body());
          }
        };

    check.run();
    finish(stores.database);
    check.run();
    assertThat(
            stores.outside.count("referral WHERE placer_id LIKE '%-1' OR patient LIKE '%Tess %'")
                + stores.outside.count("referral_term WHERE term = 'tess'"))
        .isZero();
  }

  @Test
  void aRotationThatIsCutOffGoesOnAndThenNeedsOnlyTheNewKey() throws IOException {
    turnOn();
    Referral referral = takeAndHost("R-1");
    finish(stores.database);
    keyset().rotate();
    String both = keyset().text();
    ObjectNode onlyNew = (ObjectNode) JsonMapper.shared().readTree(both);
    onlyNew.withArray("key").remove(0);
    stores.database.keyring().refresh();
    Runnable mend = stores.outside.fail("UPDATE", "message");
    stores.outside.run("UPDATE encryption SET since = 0");
    assertThatThrownBy(new Reencryption(stores.database)::proceed)
        .hasStackTraceContaining("disk full");
    mend.run();
    Files.writeString(keyset().path(), onlyNew.toString());
    assertThatThrownBy(this::reopen).hasMessageContaining("does not have the key");

    Files.writeString(keyset().path(), both);
    try (Database next = reopen()) {
      finish(next);
    }

    Files.writeString(keyset().path(), onlyNew.toString());
    try (Database last = reopen()) {
      assertThat(new ReferralStore(last).byPlacerId(referral.placerId(), Party.REFERRER, "clinic"))
          .containsExactly(referral);
      assertThat(new MessageStore(last).body(referral.id())).isPresent();
      assertThat(new HostedStore(last).task("centre", referral.id())).isPresent();
    }
  }

  @Test
  void aMissingOrWrongKeyOpensNothingAndChangesNothing() throws IOException {
    turnOn();
    Keyring.State before = stores.database.keyring().state().orElseThrow();
    assertThatThrownBy(keyset()::create).hasMessageContaining("is never replaced");
    assertThat(CommandRun.of("held", "--config", stores.config).err())
        .contains("gateway.encryption.keyset: is not set, but the data is encrypted");
    Files.delete(keyset().path());
    assertThatThrownBy(this::reopen).hasMessageContaining("keyset.json is not there");
    Path keyed =
        Files.writeString(
            stores.config.resolveSibling("keyed.yml"),
            Files.readString(stores.config)
                + "\ngateway.encryption.keyset: '"
                + keyset().path()
                + "'\n");
    assertThat(CommandRun.of("keys", "new", "--config", keyed).err())
        .contains("a new key cannot read it");
    assertThat(keyset().path()).doesNotExist();
    for (String damaged : List.of("", "{\"key\": \"secret-token\"", "[]", "{}")) {
      Files.writeString(keyset().path(), damaged);
      assertThatThrownBy(this::reopen).hasMessageEndingWith("is no keyset");
    }
    Files.delete(keyset().path());
    keyset().create();
    assertThatThrownBy(this::reopen).hasMessageContaining("does not have the key " + before.key());

    stores.database.keyring().refresh();
    assertThat(stores.database.keyring().state()).contains(before);
    assertThat(stores.referrals.byId(take("still-runs").id())).isPresent();
  }

  @Test
  void aRotationKeepsWhoMayReadTheKey() throws IOException {
    keyset().create();
    assertThat(Files.getPosixFilePermissions(keyset().path()))
        .isEqualTo(PosixFilePermissions.fromString("rw-------"));
    Files.setPosixFilePermissions(keyset().path(), PosixFilePermissions.fromString("r--r-----"));
    keyset().rotate();
    assertThat(Files.getPosixFilePermissions(keyset().path()))
        .isEqualTo(PosixFilePermissions.fromString("r--r-----"));
    assertThat(keyset().read().size()).isEqualTo(2);
  }

  @Test
  void aNodeWithoutTheKeyWritesNothingUntilItHasIt() throws IOException {
    keyset().create();
    reopen().close();
    stores.database.keyring().refresh();
    assertThatThrownBy(() -> take("R-1")).matches(Database::isOutage);

    stores.database.keyring().follow(Optional.of(keyset().path()));
    stores.database.keyring().refresh();
    take("R-2");
    assertThat(found("tess")).containsExactly("R-2");
  }

  @Test
  void whatOnlyLooksEncryptedComesBackAsItCame() {
    Referral referral = stores.take(Stores.referral("\uFDD0AAAA", "\uFDD0", "centre", THEN));
    Referral noted =
        stores.take(
            referral.reported(
                State.ACCEPTED, "\uFDD0reason", List.of(), Feedback.NONE, Visit.NONE, THEN));
    Bytes body = new Bytes(HexFormat.of().parseHex("ff00524745010000000141"));
    stores.database.run(
        () ->
            stores.deliveries.savePayload(
                stores.deliveries.ofReferral(referral.id()).get(0).id(), body, List.of()));
    Runnable check =
        () -> {
          assertThat(stores.referrals.byId(referral.id())).contains(noted);
          assertThat(
                  stores.deliveries.payload(
                      stores.deliveries.ofReferral(referral.id()).get(0).id()))
              .contains(body);
        };

    check.run();
    turnOn();
    finish(stores.database);
    check.run();
  }
}
