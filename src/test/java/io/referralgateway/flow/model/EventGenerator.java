package io.referralgateway.flow.model;

import com.google.common.collect.Iterables;
import com.google.common.collect.Multiset;
import com.google.common.collect.TreeMultiset;
import io.referralgateway.referral.State;
import io.referralgateway.support.peer.MailPeer;
import io.referralgateway.support.sample.Order360x;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** Chooses each next event from a seed, has a partner send it, and applies it to the model. */
final class EventGenerator {
  private static final int OPEN_AT_ONCE = 8;

  private final ModelNetwork network;
  private final Random random;
  private final List<Referrer> referrers;
  private final List<Recipient> recipients;
  private final List<ModelReferral> cases = new ArrayList<>();
  private final List<Runnable> sent = new ArrayList<>();
  private final Set<String> paused = new TreeSet<>();

  private final ModelComparison comparison;
  private final FaultEvents faults;
  private final PrivacyEvents privacy;
  private final SplitEvents splits;
  private final List<String> story = new ArrayList<>();
  private final Multiset<String> kinds = TreeMultiset.create();

  EventGenerator(ModelNetwork network, long seed) {
    this.network = network;
    this.random = new Random(seed);
    this.referrers = Referrers.on(network);
    this.recipients = Recipients.on(network);
    this.comparison = new ModelComparison(network, cases, paused);
    this.faults = new FaultEvents(this, network, random);
    this.privacy = new PrivacyEvents(this, network, random, cases);
    this.splits = new SplitEvents(this, network, recipients, new Random(seed));
  }

  /** Chooses until it finds an event that can happen now. */
  void step() {
    List<BooleanSupplier> events =
        List.of(
            this::refer,
            this::refer,
            this::refer,
            this::passOn,
            this::passOn,
            this::change,
            this::change,
            this::cancel,
            this::loseConsentAndCancel,
            privacy::withdraw,
            privacy::erase,
            this::report,
            this::report,
            this::report,
            this::changeForTheSister,
            this::sendOutOfOrder,
            this::resend,
            this::pauseOrResume,
            this::mailASummary,
            faults::happen,
            faults::happen,
            faults::happen);
    boolean happened = false;
    while (!happened) {
      happened = pick(events).getAsBoolean();
    }
    splits.happenSometimes();
  }

  void restart() {
    tell("restart", "the gateway");
    network.restart();
  }

  void finish() {
    List.copyOf(paused).forEach(this::resume);
    network.settle();
    cases.forEach(comparison::check);
  }

  String story() {
    return String.join("\n", story);
  }

  Multiset<String> kinds() {
    return kinds;
  }

  private boolean refer() {
    Referrer referrer = pick(referrers);
    Recipient recipient = random.nextInt(6) == 0 ? named("hub") : pick(recipients);
    // Half the time it repeats another referrer's number and patient.
    Optional<ModelReferral> twin = random.nextBoolean() ? any(other -> true) : Optional.empty();
    return open(
        "refer",
        referrer,
        twin.filter(unused -> random.nextBoolean()).map(other -> other.recipient).orElse(recipient),
        twin.map(other -> other.number).orElse("R" + cases.size()),
        twin.map(other -> other.patient).orElse(anySister()));
  }

  Recipient named(String id) {
    return recipients.stream().filter(each -> each.id().equals(id)).findFirst().orElseThrow();
  }

  /**
   * The hub refers under a number that it was sent, and half the time cancels its own referral at
   * once.
   */
  private boolean passOn() {
    Referrer hub =
        referrers.stream().filter(each -> each.id().equals("hub")).findFirst().orElseThrow();
    Predicate<ModelReferral> atTheHub =
        each -> each.recipient.id().equals("hub") && each.given && each.isActive();
    if (cases.stream().noneMatch(atTheHub)) {
      return open("refer", pick(referrers), named("hub"), "R" + cases.size(), anySister());
    }
    ModelReferral received = any(atTheHub).orElseThrow();
    boolean passedOn = open("pass on", hub, pick(recipients), received.number, received.patient);
    if (passedOn && random.nextBoolean()) {
      cancel(Iterables.getLast(cases));
    }
    return passedOn;
  }

  private boolean open(
      String kind, Referrer referrer, Recipient recipient, String number, Sister patient) {
    if (referrer.id().equals(recipient.id())
        || cases.stream().anyMatch(each -> each.referrer == referrer && each.number.equals(number))
        || (kind.equals("refer")
            && cases.stream().filter(ModelReferral::isActive).count() >= OPEN_AT_ONCE)) {
      return false;
    }
    ModelReferral about =
        new ModelReferral(referrer, recipient, number, patient, "case-" + cases.size());
    cases.add(about);
    privacy.inherit(about);
    revise(kind, about, random.nextInt(4) > 0);
    return true;
  }

  /**
   * A referral from the v2 referrer that has yet to be sent. Empty while its recipient is paused.
   */
  Optional<ModelReferral> draft(String recipient) {
    if (paused.contains(recipient)) {
      return Optional.empty();
    }
    cases.add(
        new ModelReferral(
            referrers.get(0),
            named(recipient),
            "R" + cases.size(),
            anySister(),
            "case-" + cases.size()));
    privacy.inherit(Iterables.getLast(cases));
    return Optional.of(Iterables.getLast(cases));
  }

  String marker(String author) {
    return comparison.marker(author);
  }

  void pause(String partner) {
    paused.add(partner);
    tell("pause", partner);
    network.pause(partner, true);
  }

  private boolean change() {
    return onAny(ModelReferral::isActive, about -> revise("change", about, random.nextInt(3) > 0));
  }

  void revise(String kind, ModelReferral about, boolean consent) {
    revise(
        kind, about, new ModelReferral.Revision(comparison.marker(about.referrer.id()), consent));
  }

  void revise(String kind, ModelReferral about, ModelReferral.Revision revision) {
    tell(kind, about + " " + revision);
    send(about.referrer.request(about, revision, about.patient));
    about.revise(revision);
    if (revision.terms() == ModelReferral.Consent.WITHDRAWN) {
      privacy.applyWithdrawal(about, about.recipient.id(), revision.marker());
    }
    after(about);
  }

  void identify(ModelReferral about) {
    if (about.id == null) {
      about.id =
          Iterables.getOnlyElement(
              network
                  .gateway
                  .database()
                  .numbers(
                      "SELECT id, 0 FROM referral WHERE referrer = '%s' AND placer_id = '%s'"
                          .formatted(about.referrer.id(), about.number))
                  .keySet());
    }
  }

  private boolean cancel() {
    return onAny(ModelReferral::isActive, this::cancel);
  }

  void cancel(ModelReferral about) {
    String reason = comparison.marker(about.referrer.id());
    tell("cancel", about + " " + reason);
    send(about.referrer.cancellation(about, reason));
    about.cancel(reason);
    after(about);
  }

  /** The cancellation must reach the recipient, and the change before it must not. */
  private boolean loseConsentAndCancel() {
    return onAny(
        each -> each.isActive() && each.given && each.recipient.requiresConsent(),
        about -> {
          revise("change", about, false);
          cancel(about);
        });
  }

  private boolean report() {
    return onAny(
        each ->
            each.canReport()
                && (each.isActive()
                    || (each.state == State.CANCEL_REQUESTED
                        && !paused.contains(each.recipient.id()))),
        about ->
            report(
                about,
                about.state == State.CANCEL_REQUESTED
                    ? State.CANCELLED
                    : about.state != State.REQUESTED
                        ? State.COMPLETED
                        : random.nextInt(5) == 0 ? State.DECLINED : State.ACCEPTED));
  }

  void report(ModelReferral about, State state) {
    String note = comparison.marker(about.recipient.id());
    tell("report", about + " " + state + " " + note);
    send(about.recipient.report(about, state, note));
    about.report(state, note);
    after(about);
  }

  /** It must be refused, so the model stays as it is. */
  private boolean changeForTheSister() {
    return onAny(
        ModelReferral::isActive,
        about -> {
          ModelReferral.Revision revision =
              new ModelReferral.Revision(comparison.marker(about.referrer.id()), true);
          tell("change for the sister", about + " " + revision);
          send(about.referrer.request(about, revision, about.patient.other()));
          after(about);
        });
  }

  /** The older of two versions comes second, and must undo nothing. */
  private boolean sendOutOfOrder() {
    if (random.nextBoolean()) {
      return onAny(
          each -> each.isActive() && each.referrer.numbersItsVersions(),
          about -> {
            Runnable older =
                about.referrer.request(
                    about,
                    new ModelReferral.Revision(comparison.marker(about.referrer.id()), true),
                    about.patient);
            revise("change", about, random.nextBoolean());
            sendLate(about, older);
          });
    }
    return onAny(
        each -> each.isActive() && each.canReport() && each.recipient.numbersItsVersions(),
        about -> {
          Runnable older =
              about.recipient.report(about, State.ON_HOLD, comparison.marker(about.recipient.id()));
          report(about, State.IN_PROGRESS);
          sendLate(about, older);
        });
  }

  private void sendLate(ModelReferral about, Runnable older) {
    tell("an older version", about.toString());
    send(older);
    after(about);
  }

  private boolean resend() {
    if (sent.isEmpty() || random.nextBoolean()) {
      return false;
    }
    int which = random.nextInt(sent.size());
    tell("resend", "message " + which);
    sent.get(which).run();
    network.settle();
    comparison.checkStates();
    return true;
  }

  private boolean pauseOrResume() {
    if (!paused.isEmpty() && random.nextBoolean()) {
      resume(pick(List.copyOf(paused)));
      return true;
    }
    String partner = pick(recipients).id();
    if (partner.equals("hub") || paused.contains(partner)) {
      return false;
    }
    pause(partner);
    return true;
  }

  void resume(String partner) {
    tell("resume", partner);
    paused.remove(partner);
    network.pause(partner, false);
    List<ModelReferral> waiting =
        cases.stream().filter(each -> each.recipient.id().equals(partner)).toList();
    waiting.forEach(ModelReferral::deliver);
    waiting.forEach(this::after);
  }

  /** A discharge summary asks for nothing, so it must open no referral. */
  private boolean mailASummary() {
    if (random.nextBoolean()) {
      return false;
    }
    tell("a discharge summary", "from ehr");
    MailPeer ehr = network.direct.ehr;
    send(
        network.mailing(
            ehr, ehr.mail("", Order360x.file("summary.xml", Order360x.any().document("18842-5")))));
    comparison.checkStates();
    return true;
  }

  void after(ModelReferral about) {
    identify(about);
    if (!paused.contains(about.recipient.id())) {
      about.deliver();
    }
    network.settle();
    comparison.checkStates();
    comparison.check(about);
  }

  private void send(Runnable message) {
    sent.add(message);
    faults.send(message);
  }

  void tell(String kind, String detail) {
    kinds.add(kind);
    story.add(kind + ": " + detail);
  }

  boolean onAny(Predicate<ModelReferral> fits, Consumer<ModelReferral> event) {
    Optional<ModelReferral> about = any(fits);
    about.ifPresent(event);
    return about.isPresent();
  }

  private Optional<ModelReferral> any(Predicate<ModelReferral> fits) {
    List<ModelReferral> fitting = cases.stream().filter(fits).toList();
    return fitting.isEmpty() ? Optional.empty() : Optional.of(pick(fitting));
  }

  private Sister anySister() {
    return pick(List.of(Sister.TESS, Sister.BEA));
  }

  Referrer clinic() {
    return referrers.get(0);
  }

  boolean isPaused(String partner) {
    return paused.contains(partner);
  }

  private <T> T pick(List<T> among) {
    return among.get(random.nextInt(among.size()));
  }
}
