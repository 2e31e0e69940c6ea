package io.referralgateway.flow.model;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.PlainClient;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.WebhookPeer;
import io.referralgateway.support.sample.FhirRequest;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Xdr;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Task;
import tools.jackson.databind.json.JsonMapper;

/** A referrer of each format. */
final class Referrers {
  private Referrers() {}

  static List<Referrer> on(ModelNetwork network) {
    return List.of(
        new ByV2(network),
        new ByMail(network),
        new ByMessage(network, "hospital"),
        new ByMessage(network, "hub"),
        new OnItsServer(network),
        new ByOrder(network),
        new ByXdr(network),
        new InPlainJson(network, new PlainClient(network.client, "plan")));
  }

  private static Ref ref(ModelReferral about, Sister patient, String event) {
    return Ref.to(about.recipient.id())
        .as(event)
        .with("RF1-6", about.number)
        .with("PID-3", patient.record() + "^^^CLINIC^MR~FAMILY-1^^^PLAN^MB")
        .with("PID-5", Ref.SURNAME + "^" + patient.given())
        .with("PID-7", patient.born.replace("-", ""))
        .without("DG1");
  }

  static Ref refFor(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
    return ref(about, patient, about.revisions.isEmpty() ? "I12" : "I13")
        .plus(
            "DG1|1||^" + revision.marker(),
            "CON|1|001|||||||||"
                + (revision.consent()
                    ? "A"
                    : revision.terms() == ModelReferral.Consent.WITHDRAWN ? "X" : "P")
                + "||"
                + revision.dated().toString().replaceAll("[-:T]", "").replace("Z", "+0000"));
  }

  private static Ref refCancelling(ModelReferral about, String reason) {
    return ref(about, about.patient, "I14").plus("NTE|1||" + reason);
  }

  private static State lastOf(Stream<State> states) {
    return states.reduce(State.REQUESTED, (earlier, later) -> later);
  }

  private static State stateIn(Hl7 rri) {
    return State.named(rri.get("RF1-1.5")).orElseThrow();
  }

  private record ByV2(ModelNetwork network) implements Referrer {
    @Override
    public String id() {
      return "clinic";
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      Ref ref = refFor(about, revision, patient);
      return () -> network.client.send(ref);
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      Ref ref = refCancelling(about, reason);
      return () -> network.client.send(ref);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.clinic.received(about.number).toString();
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(network.clinic.received(about.number).stream().map(Referrers::stateIn));
    }
  }

  private record ByMail(ModelNetwork network) implements Referrer {
    @Override
    public String id() {
      return "ehr";
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      return mailing(refFor(about, revision, patient));
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      return mailing(refCancelling(about, reason));
    }

    private Runnable mailing(Ref ref) {
      return network.mailing(
          network.direct.ehr, network.direct.ehr.mail("", Order360x.file("ref.hl7", ref.text())));
    }

    @Override
    public String seen(ModelReferral about) {
      return ModelNetwork.textOf(ModelNetwork.mailsOf(network.direct.ehr, about));
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(
          ModelNetwork.mailsOf(network.direct.ehr, about).stream()
              .map(MailPeer::v2)
              .map(Referrers::stateIn));
    }
  }

  /** Each of its orders comes with one for the laboratory, and under the same control id. */
  private record ByOrder(ModelNetwork network) implements Referrer {
    @Override
    public String id() {
      return "feed";
    }

    private Runnable ordering(Ref ref, ModelReferral about, String control, String... own) {
      Ref order =
          ref.with("MSH-4", "FEED")
              .with("MSH-9", "ORM^O01")
              .with("MSH-10", about.number)
              .without("RF1")
              .without("PRD")
              .without("DG1")
              .without("CON")
              .without("NTE")
              .plus("ORC|" + control + "|" + about.number, "OBR|1|||REF42")
              .plus(own)
              .plus(ref.line("lab-" + about.number, "CBC"));
      return () -> network.client.send(order);
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      Ref ref = refFor(about, revision, patient);
      Hl7 parts = new Hl7(ref.text());
      return ordering(
          ref,
          about,
          about.revisions.isEmpty() ? "NW" : "XO",
          parts.segments("DG1").get(0),
          parts.segments("CON").get(0));
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      return ordering(refCancelling(about, reason), about, "CA", "NTE|1||" + reason);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.feed.received(about.number).toString();
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(
          network.feed.received(about.number).stream()
              .map(
                  result ->
                      switch (result.get("OBX-5").replaceFirst("Status: (\\w+).*", "$1")) {
                        case "Waiting" -> State.REQUESTED;
                        case "The" -> State.CANCEL_REQUESTED;
                        case "Ended" -> State.FAILED;
                        case "In" -> State.IN_PROGRESS;
                        default ->
                            State.named(result.get("OBX-5").replaceFirst("Status: (\\w+).*", "$1"))
                                .orElseThrow();
                      }));
    }
  }

  private record ByXdr(ModelNetwork network) implements Referrer {
    @Override
    public String id() {
      return "source";
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      return posting(refFor(about, revision, patient));
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      return posting(refCancelling(about, reason));
    }

    private Runnable posting(Ref ref) {
      Xdr request = Xdr.from("desk@source.example", Order360x.file("ref.hl7", ref.text()));
      return () -> request.post(network.client, id());
    }

    @Override
    public String seen(ModelReferral about) {
      return ModelNetwork.textOf(Xdr.received(network.web, "/source", about.number));
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(
          Xdr.received(network.web, "/source", about.number).stream()
              .map(MailPeer::v2)
              .map(Referrers::stateIn));
    }
  }

  /** It sends each message either as JSON with a key, or as a list of one row. */
  private record InPlainJson(ModelNetwork network, PlainClient client) implements Referrer {
    @Override
    public String id() {
      return "plan";
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      Map<String, String> values =
          ImmutableMap.of(
              "number",
              about.number,
              "recipient",
              about.recipient.id(),
              "patient.id",
              patient.record(),
              "patient.family",
              Ref.SURNAME,
              "patient.given",
              patient.given(),
              "patient.birthDate",
              patient.born,
              "reason",
              revision.marker(),
              "consent",
              revision.consent()
                  ? "yes"
                  : revision.terms() == ModelReferral.Consent.WITHDRAWN ? "no" : "",
              "consentDate",
              revision.terms() == ModelReferral.Consent.PROPOSED
                  ? ""
                  : revision.dated().toString());
      return ModelReferral.serial(revision.marker()) % 2 == 0
          ? () ->
              client.post(
                  "",
                  JsonMapper.shared().writeValueAsBytes(values),
                  "Idempotency-Key",
                  revision.marker())
          : () ->
              client.upload(String.join(",", values.keySet()), String.join(",", values.values()));
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      return () -> client.event(about.id, "state", "cancelled", "reason", reason);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.hooks.received(id(), about.number).stream()
          .map(FhirPeer.Call::body)
          .collect(joining());
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(
          network.hooks.received(id(), about.number).stream()
              .map(
                  call ->
                      State.named(WebhookPeer.bodyOf(call).get("state").asString()).orElseThrow()));
    }
  }

  private static FhirRequest resources(
      ModelReferral about, ModelReferral.Revision revision, Sister sister) {
    FhirRequest request =
        FhirRequest.of(
            about.number, about.recipient.id(), "https://" + about.referrer.id() + ".example");
    Patient patient = request.patient().setBirthDateElement(new DateType(sister.born));
    patient.setId(sister.record());
    patient.getNameFirstRep().setGiven(null).addGiven(sister.given());
    patient.getIdentifierFirstRep().setValue(sister.record());
    patient
        .addIdentifier()
        .setType(IdentifierTypes.of("MB"))
        .setSystem("https://plan.example")
        .setValue("FAMILY-1");
    request
        .order()
        .setSubject(ResourceSet.referenceTo(patient))
        .addReasonCode()
        .setText(revision.marker());
    request.task().setFor(ResourceSet.referenceTo(patient)).setId(about.key);
    request.support(
        new Consent()
            .setStatus(
                revision.consent()
                    ? Consent.ConsentState.ACTIVE
                    : revision.terms() == ModelReferral.Consent.WITHDRAWN
                        ? Consent.ConsentState.INACTIVE
                        : Consent.ConsentState.PROPOSED)
            .setDateTimeElement(Fhir.dateTime(revision.dated()))
            .setScope(
                Fhir.concept(
                    "http://terminology.hl7.org/CodeSystem/consentscope", "patient-privacy"))
            .addCategory(Fhir.concept("http://loinc.org", "59284-0"))
            .setPolicyRule(new CodeableConcept().setText("Release"))
            .setPatient(ResourceSet.referenceTo(patient)));
    return request;
  }

  private static void cancel(Task task, String reason) {
    task.setStatus(Task.TaskStatus.CANCELLED)
        .setStatusReason(new CodeableConcept().setText(reason));
  }

  private record ByMessage(ModelNetwork network, String id, AtomicInteger versions)
      implements Referrer {
    ByMessage(ModelNetwork network, String id) {
      this(network, id, new AtomicInteger());
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      return sending(resources(about, revision, patient));
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      FhirRequest request = resources(about, Iterables.getLast(about.revisions), about.patient);
      cancel(request.task(), reason);
      // A hub's software may keep nothing but the number and its system.
      request.task().setId(UUID.randomUUID().toString());
      return sending(request);
    }

    private Runnable sending(FhirRequest request) {
      request.task().getMeta().setVersionId(String.valueOf(versions.incrementAndGet()));
      Bundle message = request.message();
      return () -> network.client.message(id, message);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.textSentTo(id, about);
    }

    @Override
    public State told(ModelReferral about) {
      return lastOf(
          network.sentTo(id, about).stream()
              .map(call -> Resources.one(call.bundle(), Task.class))
              .filter(task -> task.getIdPart().equals(about.key))
              .map(TaskStateReader::read));
    }

    @Override
    public boolean numbersItsVersions() {
      return true;
    }
  }

  /**
   * It tells the gateway of a new Task, and is polled for all else. A change on a server cannot be
   * sent twice.
   */
  private record OnItsServer(ModelNetwork network) implements Referrer {
    @Override
    public String id() {
      return "practice";
    }

    @Override
    public Runnable request(ModelReferral about, ModelReferral.Revision revision, Sister patient) {
      FhirRequest request = resources(about, revision, patient);
      if (patient != about.patient) {
        Bundle message = request.message();
        return () -> network.client.message(id(), message);
      }
      request.all().stream().filter(each -> !(each instanceof Task)).forEach(network.practice::put);
      if (about.revisions.isEmpty()) {
        String task = Fhir.json(network.practice.put(request.task()));
        return () -> network.client.call("POST", id(), "/Task", task);
      }
      network.practice.change(request.task(), task -> task.setFocus(request.task().getFocus()));
      return network.practice::awaitPoll;
    }

    @Override
    public Runnable cancellation(ModelReferral about, String reason) {
      network.practice.change(task(about), task -> cancel(task, reason));
      return network.practice::awaitPoll;
    }

    private Task task(ModelReferral about) {
      return network.practice.follow(new Reference("Task/" + about.key), Task.class);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.textSentTo(id(), about);
    }

    @Override
    public State told(ModelReferral about) {
      return TaskStateReader.read(task(about));
    }
  }
}
