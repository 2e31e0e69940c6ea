package io.referralgateway.flow.model;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.google.common.collect.Iterables;
import io.referralgateway.operations.privacy.PatientActions;
import io.referralgateway.operations.privacy.PatientRecords;
import io.referralgateway.referral.State;
import io.referralgateway.store.referral.PatientStore;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/** The events in which a patient withdraws her consent, or is erased. */
final class PrivacyEvents {
  static final int KINDS = 4;

  private final EventGenerator events;
  private final ModelNetwork network;
  private final Random random;
  private final List<ModelReferral> cases;

  /**
   * The serial of the last withdrawal, by referrer, patient and recipient. An empty recipient
   * stands for all.
   */
  private final Map<List<Object>, Integer> withdrawals = new HashMap<>();

  private boolean byChange;

  PrivacyEvents(
      EventGenerator events, ModelNetwork network, Random random, List<ModelReferral> cases) {
    this.events = events;
    this.network = network;
    this.random = random;
    this.cases = cases;
  }

  /** By turns in a change and at a desk. Half the time the referrer then repeats an old consent. */
  boolean withdraw() {
    return events.onAny(
        each ->
            each.isActive()
                && Iterables.getLast(each.revisions).terms() != ModelReferral.Consent.WITHDRAWN,
        about -> {
          byChange = !byChange;
          String marker = events.marker(about.referrer.id());
          if (byChange) {
            events.revise(
                "withdraw in a change",
                about,
                new ModelReferral.Revision(marker, ModelReferral.Consent.WITHDRAWN));
          } else {
            String recipient = random.nextBoolean() ? "" : about.recipient.id();
            events.tell("withdraw at a desk", about + " towards " + recipient);
            var unused =
                network
                    .gateway
                    .bean(PatientActions.class)
                    .withdrawConsent(
                        "a test", patientOf(about), about.referrer.id(), recipient, marker);
            applyWithdrawal(about, recipient, marker);
          }
          if (random.nextBoolean()) {
            events.revise(
                "repeat an old consent",
                about,
                new ModelReferral.Revision(
                    events.marker(about.referrer.id()), ModelReferral.Consent.OLD));
          }
        });
  }

  void applyWithdrawal(ModelReferral about, String recipient, String marker) {
    withdrawals.put(
        List.of(about.referrer.id(), about.patient, recipient), ModelReferral.serial(marker));
    List<ModelReferral> covered =
        cases.stream()
            .filter(
                each ->
                    each.referrer == about.referrer
                        && each.patient == about.patient
                        && (recipient.isEmpty() || each.recipient.id().equals(recipient)))
            .toList();
    covered.forEach(each -> each.withdraw(ModelReferral.serial(marker)));
    covered.forEach(events::after);
  }

  /** A withdrawal also covers the referrals that come after it. */
  void inherit(ModelReferral made) {
    made.withdrawn =
        Stream.of("", made.recipient.id())
            .mapToInt(
                recipient ->
                    withdrawals.getOrDefault(
                        List.of(made.referrer.id(), made.patient, recipient), 0))
            .max()
            .orElseThrow();
  }

  /** It is refused while her referral is open, and afterwards leaves her sisters' as they are. */
  boolean erase() {
    Recipient recipient = events.named(random.nextBoolean() ? "studio" : "pantry");
    if (random.nextBoolean() || events.isPaused(recipient.id())) {
      return false;
    }
    ModelReferral.Revision request = new ModelReferral.Revision(events.marker("clinic"), true);
    ModelReferral about =
        new ModelReferral(
            events.clinic(),
            recipient,
            "E" + ModelReferral.serial(request.marker()),
            Sister.UNA,
            request.marker());
    events.tell("erase", about.toString());
    cases.add(about);
    about.referrer.request(about, request, about.patient).run();
    about.revise(request);
    events.after(about);
    Runnable erasure =
        () ->
            network
                .gateway
                .bean(PatientActions.class)
                .erase(
                    "a test",
                    network
                        .gateway
                        .bean(PatientRecords.class)
                        .byId(patientOf(about), true)
                        .orElseThrow(),
                    "She asked");
    assertThatThrownBy(erasure::run).hasMessageContaining("open referral");
    String note = events.marker(recipient.id());
    recipient.report(about, State.DECLINED, note).run();
    about.report(State.DECLINED, note);
    events.after(about);

    erasure.run();

    cases.remove(about);
    assertThat(recipient.seen(about)).doesNotContain(request.marker(), note);
    cases.stream().reduce((earlier, later) -> later).ifPresent(events::after);
    return true;
  }

  private String patientOf(ModelReferral about) {
    return network.gateway.bean(PatientStore.class).ofReferral(about.id).orElseThrow();
  }
}
