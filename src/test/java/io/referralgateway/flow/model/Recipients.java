package io.referralgateway.flow.model;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Resources;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.PlainClient;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.AttachedFile;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.atomic.AtomicInteger;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;

/**
 * A recipient of each format and exchange. Each answers with what it was sent, as a real one has
 * to.
 */
final class Recipients {
  private Recipients() {}

  static List<Recipient> on(ModelNetwork network) {
    return List.of(
        new ByV2(network, "rehab", true, false),
        new ByMessage(network, "ymca", false, true, new AtomicInteger()),
        new ByMessage(network, "counselling", true, true, new AtomicInteger()),
        new ByMessage(network, "hub", false, true, new AtomicInteger()),
        new Hosted(network, "studio", true, false),
        new OnItsServer(network, "gym", false, false),
        new ByMail(network, "cardiology", false, true),
        new InTheInbox(network, "pantry", true, true),
        new ByOrder(network, "quitline", true, false),
        new ByXdr(network, "edge", false, true),
        new InPlainJson(network, "meals", true, false, new PlainClient(network.client, "meals")));
  }

  private static boolean isAbout(ModelReferral about, String text) {
    return about.revisions.stream().anyMatch(revision -> text.contains(revision.marker()));
  }

  private static String header(String facility, String type) {
    return "MSH|^~\\&||%s|||20260302101500-0500||%s|%s|P|2.5.1\r"
        .formatted(facility, type, UUID.randomUUID().toString().substring(0, 18));
  }

  private static void update(Task task, State state, String note) {
    task.setStatus(state.taskStatus()).addNote().setText(note);
  }

  private record ByV2(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Hl7 got =
          network.rehab.received(about.number).stream()
              .filter(each -> isAbout(about, each.text()))
              .findFirst()
              .orElseThrow();
      String rri =
          header("REHAB", "RRI^I12")
              + "RF1|A^^^%s|||||%s\rPRD|RT\r%s\rNTE|1||%s\r"
                  .formatted(
                      state.taskStatus().toCode(),
                      got.get("RF1-6"),
                      got.segments("PID").get(0),
                      note);
      return () -> network.client.send(rri.getBytes(UTF_8));
    }

    @Override
    public String seen(ModelReferral about) {
      return network.rehab.received(about.number).toString();
    }
  }

  private record ByMessage(
      ModelNetwork network,
      String id,
      boolean requiresConsent,
      boolean confirmsCancellation,
      AtomicInteger versions)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Bundle got =
          network.sentTo(id, about).stream()
              .filter(call -> isAbout(about, call.body()))
              .findFirst()
              .orElseThrow()
              .bundle();
      Bundle update = GatewayClient.update(got, state.taskStatus(), null);
      Task task = Resources.one(update, Task.class);
      task.addNote().setText(note);
      task.getMeta().setVersionId(String.valueOf(versions.incrementAndGet()));
      return () -> network.client.message(id, update);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.textSentTo(id, about);
    }

    @Override
    public boolean numbersItsVersions() {
      return true;
    }
  }

  private record Hosted(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Task task = network.client.get(id, "/Task/" + about.id).as(Task.class);
      update(task, state, note);
      return () -> network.client.put(id, task);
    }

    @Override
    public String seen(ModelReferral about) {
      GatewayClient.Reply found =
          network.client.get(id, "/Task?_include=Task:focus&identifier=" + about.number);
      return found.body()
          + Resources.all(found.as(Bundle.class), Task.class).stream()
              .map(
                  task ->
                      network
                          .client
                          .get(id, "/Condition?patient=" + task.getFor().getReference())
                          .body())
              .collect(joining());
    }
  }

  /** Its server gives its own ids. */
  private record OnItsServer(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Task own =
          network.gym.tasks(about.number).stream()
              .filter(
                  task -> {
                    ServiceRequest order =
                        network.gym.follow(task.getFocus(), ServiceRequest.class);
                    return isAbout(
                        about,
                        Fhir.json(order)
                            + order.getReasonReference().stream()
                                .map(link -> Fhir.json(network.gym.follow(link, Resource.class)))
                                .collect(joining()));
                  })
              .findFirst()
              .orElseThrow();
      network.gym.change(own, task -> update(task, state, note));
      return network.gym::awaitPoll;
    }

    @Override
    public String seen(ModelReferral about) {
      return network.textSentTo(id, about);
    }
  }

  /** It speaks 360X. */
  private record ByMail(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    private static final Map<State, String> CODES =
        Map.of(
            State.ACCEPTED,
            "OK|%s|||IP",
            State.DECLINED,
            "UA|%s|||CA",
            State.COMPLETED,
            "SC|%s|||CM",
            State.CANCELLED,
            "CR|%s|||CA");

    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      MailPeer own = network.direct.rehab;
      return network.mailing(
          own, own.mail("", osu(ModelNetwork.mailsOf(own, about), about, state, note)));
    }

    static AttachedFile osu(
        List<ParsedMail> received, ModelReferral about, State state, String note) {
      Hl7 got =
          received.stream()
              .map(MailPeer::v2)
              .filter(each -> isAbout(about, each.text()))
              .findFirst()
              .orElseThrow();
      return Order360x.file(
          "status.hl7",
          header("", "OSU^O51^OSU_O51")
              + "NTE|1||"
              + note
              + "\r"
              + got.segments("PID").get(0)
              + "\rORC|"
              + CODES.get(state).formatted(got.get("ORC-2"))
              + "\r");
    }

    @Override
    public String seen(ModelReferral about) {
      return ModelNetwork.textOf(ModelNetwork.mailsOf(network.direct.rehab, about));
    }
  }

  private record ByXdr(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Xdr request =
          Xdr.from(
              "desk@edge.example",
              ByMail.osu(Xdr.received(network.web, "/edge", about.number), about, state, note));
      return () -> request.post(network.client, id);
    }

    @Override
    public String seen(ModelReferral about) {
      return ModelNetwork.textOf(Xdr.received(network.web, "/edge", about.number));
    }
  }

  /** It completes an order with a result, and says all else with an order's status. */
  private record ByOrder(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      Hl7 got =
          network.quitline.received(about.number).stream()
              .filter(each -> isAbout(about, each.text()))
              .findFirst()
              .orElseThrow();
      boolean done = state == State.COMPLETED;
      String report =
          header("QUITLINE", done ? "ORU^R01" : "ORM^O01")
              + got.segments("PID").get(0)
              + "\rNTE|1||"
              + note
              + "\r"
              + (done
                  ? "OBR|1|" + got.get("ORC-2") + "|".repeat(23) + "F"
                  : "ORC|" + ByMail.CODES.get(state).formatted(got.get("ORC-2")))
              + "\r";
      return () -> network.client.send(report.getBytes(UTF_8));
    }

    @Override
    public String seen(ModelReferral about) {
      return network.quitline.received(about.number).toString();
    }
  }

  private record InPlainJson(
      ModelNetwork network,
      String id,
      boolean requiresConsent,
      boolean confirmsCancellation,
      PlainClient client)
      implements Recipient {
    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      return () -> client.event(about.id, "state", state.words(), "note", note);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.hooks.received(id, about.number).stream()
              .map(FhirPeer.Call::body)
              .collect(joining())
          + client.get("/" + about.id).body();
    }
  }

  private record InTheInbox(
      ModelNetwork network, String id, boolean requiresConsent, boolean confirmsCancellation)
      implements Recipient {
    private static final Map<State, String> ACTIONS =
        Map.of(
            State.ACCEPTED,
            "accept",
            State.DECLINED,
            "decline",
            State.COMPLETED,
            "complete",
            State.CANCELLED,
            "cancel");

    @Override
    public Runnable report(ModelReferral about, State state, String note) {
      return () ->
          network.staff.post(
              "/inbox/%s/%s".formatted(about.id, ACTIONS.get(state)), "form", note, "text", note);
    }

    @Override
    public String seen(ModelReferral about) {
      return network.staff.get("/inbox/" + about.id).body()
          + network.staff.get("/inbox?q=" + about.number).body();
    }
  }
}
