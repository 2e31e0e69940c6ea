package io.referralgateway.store;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryLog;
import io.referralgateway.store.hosted.HostedIndex;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Map;
import java.util.Random;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.junit.jupiter.api.Test;

/** Whether a value is compressed shows only in the space that it takes. */
class StoredValuesTest extends OnBothDatabases {
  private static final Bytes REPEATING = Bytes.of("NTE|1||Zoë 李 😀\0\r".repeat(1000));

  private static Bytes noise(int length) {
    byte[] noise = new byte[length];
    new Random(length).nextBytes(noise);
    return new Bytes(noise);
  }

  @Test
  void messagesAndPayloadsComeBackByteForByteWithTheirSize() {
    for (Bytes value : List.of(Bytes.of(""), noise(1), noise(5000), REPEATING, noise(600_000))) {
      Referral referral = take("R" + value.array().length);
      Delivery delivery = stores.deliveries.ofReferral(referral.id()).get(0);
      IncomingMessage message =
          IncomingMessage.now("clinic", Format.HL7V2, "", value.toString(), value.array());
      stores.database.run(
          () -> {
            stores.messages.saveTaken(message, referral, List.of(), new Answer(200, value));
            stores.deliveries.savePayload(delivery.id(), value, List.of());
          });

      assertThat(stores.messages.body(message.id())).contains(value);
      assertThat(stores.messages.firstAnswer(message)).contains(new Answer(200, value));
      assertThat(stores.deliveries.payload(delivery.id())).contains(value);
      assertThat(new DeliveryLog(stores.database).notes(delivery).size())
          .isEqualTo(value.array().length);
      assertThat(new MessageSearch(stores.database).ofReferral(referral.id()))
          .filteredOn(row -> row.id().equals(message.id()))
          .singleElement()
          .satisfies(row -> assertThat(row.size()).isEqualTo(value.array().length));
    }
    assertThat(stores.outside.count("delivery WHERE LENGTH(payload) BETWEEN 2 AND 200")).isOne();
  }

  @Test
  void aResourceOfAnEarlierReleaseKeepsItsVersionUntilItChanges() {
    Referral referral = take("R");
    Task task =
        new Task().setStatus(Task.TaskStatus.REQUESTED).setDescription("Walks. ".repeat(50));
    task.setId("t");
    stores.outside.run(
        "INSERT INTO hosted_resource (partner, type, id, referral_id, version, created_at, updated_at, body) VALUES ('centre', 'Task', 't', '%s', 1, 0, 0, '%s')"
            .formatted(referral.id(), Fhir.json(task)));
    new HostedIndex(stores.database).indexMissing();
    Runnable put =
        () -> stores.database.run(() -> stores.hosted.put("centre", referral.id(), task, THEN));

    put.run();
    assertThat(versionsFound("requested")).containsExactly("1");
    for (Task.TaskStatus status :
        List.of(Task.TaskStatus.ACCEPTED, Task.TaskStatus.ACCEPTED, Task.TaskStatus.COMPLETED)) {
      task.setStatus(status);
      put.run();
    }
    assertThat(versionsFound("requested")).isEmpty();
    assertThat(versionsFound("completed")).containsExactly("3");
    assertThat(stores.hosted.versions("centre", "Task", "t"))
        .map(each -> ((Task) each).getStatus().toCode())
        .containsExactly("completed", "accepted", "requested");
    assertThat(
            stores.outside.count("hosted_resource WHERE body = '' AND LENGTH(packed_body) < 100"))
        .isOne();

    stores.database.run(() -> stores.hosted.delete("centre", "Task", "t"));
    assertThat(stores.outside.count("hosted_term")).isZero();
  }

  private List<String> versionsFound(String status) {
    return stores
        .hosted
        .search("centre", "Task")
        .where(Map.of("status", new String[] {status}))
        .page(null, 0, 10)
        .resources()
        .stream()
        .map(Resource::getMeta)
        .map(meta -> meta.getVersionId())
        .toList();
  }
}
