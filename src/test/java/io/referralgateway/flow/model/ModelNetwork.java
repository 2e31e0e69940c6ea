package io.referralgateway.flow.model;

import static java.util.stream.Collectors.joining;

import io.referralgateway.format.direct.mail.ParsedMail;
import io.referralgateway.operations.AdministratorActions;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.gateway.SeparateGateway;
import io.referralgateway.support.gateway.WebVisitor;
import io.referralgateway.support.peer.DirectNetwork;
import io.referralgateway.support.peer.FhirPeer;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.peer.MllpPeer;
import io.referralgateway.support.peer.TaskServer;
import io.referralgateway.support.peer.WebhookPeer;
import io.referralgateway.support.sample.Xdr;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Path;
import java.util.List;
import java.util.Set;

/** A gateway with partners of every format round it. */
final class ModelNetwork implements AutoCloseable {
  private static final String PARTNERS =
      """
      partners:
        clinic: {name: Clinic, refers-to: &all [rehab, ymca, counselling, studio, gym, cardiology, pantry, quitline, edge, hub, meals, navigator], hl7v2: {facility: CLINIC, send-to: '%1$s'}}
        hospital: {name: Hospital, token: hospital-secret-token-0123456789, refers-to: *all, fhir: {guide: bser-2.0.0-ballot, send-to: '%3$s/hospital'}}
        practice: {name: Practice, token: practice-secret-token-0123456789, refers-to: *all, fhir: {guide: pa-1.0.1, exchange: transaction, send-to: '%3$s/practice', poll: 250ms}}
        ehr: {name: EHR, refers-to: *all, default-recipient: ymca, direct: {address: referrals@ehr.example, confirm: none}}
        hub: {name: Hub, token: hub-secret-token-0123456789, refers-to: [rehab, ymca, counselling, studio, gym, cardiology, pantry, quitline, edge, meals], fhir: {guide: bser-2.0.0-ballot, send-to: '%3$s/hub'}}
        rehab: {name: Rehab, requires-consent: true, hl7v2: {facility: REHAB, send-to: '%2$s'}}
        ymca: {name: Ymca, token: ymca-secret-token-0123456789, fhir: {guide: bser-2.0.0-ballot, send-to: '%3$s/ymca'}}
        counselling: {name: Counselling, requires-consent: true, token: counselling-secret-token-0123456789, fhir: {guide: bser-2.0.0-ballot, send-to: '%3$s/counselling'}}
        studio: {name: Studio, requires-consent: true, token: studio-secret-token-0123456789, fhir: {guide: pa-1.0.1, exchange: hosted}}
        gym: {name: Gym, fhir: {guide: pa-1.0.1, exchange: transaction, send-to: '%3$s/gym', poll: 250ms}}
        cardiology: {name: Cardiology, direct: {address: intake@rehab.example, confirm: none}}
        quitline: {name: Quitline, requires-consent: true, hl7v2: {facility: QUITLINE, messages: orm, version: '2.3', send-to: '%5$s'}}
        edge: {name: Edge, token: edge-secret-token-0123456789, direct: {address: desk@edge.example, via: xdr, send-to: '%3$s/edge'}}
        feed: {name: Feed, refers-to: *all, hl7v2: {facility: FEED, referral-orders: [REF42], send-to: '%4$s'}}
        source: {name: Source, token: source-secret-token-0123456789, refers-to: *all, direct: {address: desk@source.example, via: xdr, send-to: '%3$s/source'}}
        plan: {name: Plan, token: plan-secret-token-0123456789, refers-to: *all, json: {send-to: '%3$s/hooks/plan', secret: '%6$s'}}
        meals: {name: Meals, requires-consent: true, token: meals-secret-token-0123456789, json: {send-to: '%3$s/hooks/meals', secret: '%6$s'}}
        navigator: {name: Navigator, inbox: true, refers-to: [rehab, ymca, counselling, studio, gym, cardiology, pantry, quitline, edge, hub, meals]}
        pantry: {name: Pantry, requires-consent: true, inbox: true}
      """;

  final MllpPeer clinic = new MllpPeer(0);
  final MllpPeer rehab = new MllpPeer(0);
  final MllpPeer feed = new MllpPeer(0);
  final MllpPeer quitline = new MllpPeer(0);
  final FhirPeer web = new FhirPeer(0);
  final TaskServer practice = web.under("practice", new TaskServer(true));
  final TaskServer gym = web.under("gym", new TaskServer(false));
  final WebhookPeer hooks = web.under("hooks", new WebhookPeer());
  final DirectNetwork direct;
  final SeparateGateway gateway;
  final GatewayClient client;
  WebVisitor staff;
  WebVisitor navigator;

  ModelNetwork(Path folder) {
    direct = new DirectNetwork(folder.resolve("direct"));
    gateway = new SeparateGateway(folder);
    client = gateway.client;
    web.at("/edge", Xdr.answer(""));
    web.at("/source", Xdr.answer(""));
  }

  void restart() {
    gateway.start(
        direct.asHisp()
            + "direct.xdr.address: referrals@xdr.gateway.example\n"
            + PARTNERS.formatted(
                "mllp://127.0.0.1:" + clinic.port(),
                "mllp://127.0.0.1:" + rehab.port(),
                "http://127.0.0.1:" + web.port(),
                "mllp://127.0.0.1:" + feed.port(),
                "mllp://127.0.0.1:" + quitline.port(),
                WebhookPeer.SECRET));
    staff = signedIn("pantry", staff == null);
    navigator = signedIn("navigator", navigator == null);
  }

  private WebVisitor signedIn(String partner, boolean isNew) {
    if (isNew) {
      gateway.bean(Accounts.class).add("a test", partner, Role.STAFF, partner, WebVisitor.PASSWORD);
    }
    WebVisitor visitor = new WebVisitor(client);
    visitor.signIn(partner, WebVisitor.PASSWORD);
    return visitor;
  }

  void pause(String partner, boolean paused) {
    gateway
        .bean(AdministratorActions.class)
        .pause("a test", gateway.bean(PartnerDirectory.class).byId(partner).orElseThrow(), paused);
  }

  /** Waits until nothing more goes out without a person. */
  void settle() {
    Waiting.until(this::moving, Set::isEmpty);
  }

  boolean isSettled() {
    return moving().isEmpty();
  }

  private Set<String> moving() {
    return gateway
        .database()
        .numbers(
            """
            SELECT 'step ' || step || ' of ' || COALESCE((SELECT placer_id FROM referral WHERE id = referral_id), 'none') || ' to ' || partner || ' ' || COALESCE(reason, ''), 0
            FROM delivery WHERE state IN ('PENDING', 'UNKNOWN') AND partner NOT IN (SELECT partner FROM pause)
            """)
        .keySet();
  }

  /** A mail leaves the mailbox once it has been judged. */
  Runnable mailing(MailPeer from, Bytes mail) {
    return () -> {
      from.send(mail);
      Waiting.until(() -> direct.mailsFor(DirectNetwork.MAILBOX), List::isEmpty);
    };
  }

  /** The bundles about the case's number that went to a FHIR partner. */
  List<FhirPeer.Call> sentTo(String partner, ModelReferral about) {
    return web.received(about.number).stream()
        .filter(call -> call.uri().getPath().startsWith("/" + partner))
        .toList();
  }

  String textSentTo(String partner, ModelReferral about) {
    return sentTo(partner, about).stream().map(FhirPeer.Call::body).collect(joining());
  }

  static List<ParsedMail> mailsOf(MailPeer peer, ModelReferral about) {
    return peer.inbox().stream()
        .filter(mail -> mail.text().lines().anyMatch(("Referral: " + about.number)::equals))
        .toList();
  }

  static String textOf(List<ParsedMail> mails) {
    return mails.stream().map(mail -> mail.text() + MailPeer.v2(mail).text()).collect(joining());
  }

  @Override
  public void close() throws IOException {
    try (clinic;
        rehab;
        feed;
        quitline;
        web;
        direct) {
      gateway.close();
    }
  }
}
