package io.referralgateway.store;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Sql;
import io.referralgateway.support.peer.PostgresServer;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;

/** An empty database of either kind, with every store on it. */
final class Stores implements AutoCloseable {
  enum Kind {
    SQLITE,
    POSTGRESQL
  }

  final Path config;
  final Sql outside;
  final Database database;
  final Node node;
  final ReferralStore referrals;
  final DeliveryStore deliveries;
  final DeliveryQueue queue;
  final MessageStore messages;
  final HostedStore hosted;
  final StepRecorder stepRecorder;

  Stores(Kind kind, Path folder) throws IOException {
    String url = kind == Kind.POSTGRESQL ? PostgresServer.shared().newDatabase() : null;
    config = configure(folder, url);
    outside = url == null ? Sql.inFolder(folder) : PostgresServer.sqlFor(url);
    database = Database.open(Setup.load(config).settings());
    node = database.join();
    referrals = new ReferralStore(database);
    deliveries = new DeliveryStore(database);
    queue = new DeliveryQueue(database);
    messages = new MessageStore(database);
    hosted = new HostedStore(database);
    stepRecorder = new StepRecorder(referrals, deliveries);
  }

  /** The folder is the data folder. With a null URL the database is SQLite. */
  static Path configure(Path folder, String url) throws IOException {
    return Files.writeString(
        Files.createDirectories(folder).resolve("gateway.yml"),
        "gateway: {data-dir: '%s', partners.clinic: {name: Clinic, hl7v2.facility: CLINIC}, %s}"
            .formatted(folder, url == null ? "" : PostgresServer.keysFor(url)));
  }

  static Referral referral(String number, String surname, String recipient, Instant at) {
    ResourceSet resources = new ResourceSet();
    Patient patient = new Patient().setBirthDateElement(new DateType("1968-02-29"));
    patient.addName().setFamily(surname).addGiven("Tess");
    resources.add(
        Content.REQUEST_ID,
        new ServiceRequest().setSubject(resources.add(Content.PATIENT_ID, patient)));
    return Referral.open(
        SortableIds.next(),
        "clinic",
        recipient,
        new PlacerId(number, ""),
        new Request(List.of("Hall"), Content.of(resources), Format.HL7V2, "MSH"),
        at);
  }

  /** Stores it with its delivery and its message, as the intake does. */
  @CanIgnoreReturnValue
  Referral take(Referral referral) {
    database.run(
        () -> {
          stepRecorder.record(referral, referral.lastStep().at());
          messages.saveTaken(
              arrival(referral.id() + referral.history().size()),
              referral,
              List.of("a remark"),
              new Answer(200, new Bytes(new byte[] {0, -1})));
        });
    return referral;
  }

  static IncomingMessage arrival(String identity) {
    return IncomingMessage.now("clinic", Format.HL7V2, "", identity, new byte[] {'M', 0, -1});
  }

  static Referral moved(Referral referral, State state) {
    return referral.reported(
        state,
        null,
        List.of(),
        Feedback.NONE,
        Visit.NONE,
        referral.lastStep().at().plusSeconds(60));
  }

  @Override
  public void close() {
    node.close();
    database.close();
  }
}
