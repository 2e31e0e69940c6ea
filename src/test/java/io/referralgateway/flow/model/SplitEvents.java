package io.referralgateway.flow.model;

import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.collect.ImmutableMap;
import com.google.common.collect.Iterables;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.sample.Ref;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.stream.Stream;

/**
 * The events in which a desk splits a referral among recipients of any format, and each need comes
 * to its own end.
 */
final class SplitEvents {

  static final int KINDS = 4;

  private static final int ONE_IN = 6;
  private static final ImmutableMap<String, String> CODES =
      ImmutableMap.of(
          "food-insecurity",
          "Z59.41",
          "homelessness",
          "Z59.00",
          "transportation-insecurity",
          "Z59.82");

  private final EventGenerator events;
  private final ModelNetwork network;
  private final List<Recipient> recipients;
  private final Random random;

  private final Map<String, ModelReferral> parts = new HashMap<>();

  /** By need, how it has ended. */
  private final Map<String, String> outcomes = new HashMap<>();

  private Ref first;
  private String id;
  private int turns;

  SplitEvents(
      EventGenerator events, ModelNetwork network, List<Recipient> recipients, Random random) {
    this.events = events;
    this.network = network;
    this.recipients = recipients;
    this.random = random;
  }

  void happenSometimes() {
    if (++turns % ONE_IN != 0) {
      return;
    }
    if (first == null || outcomes.size() == CODES.size()) {
      refer();
    }
    List<String> open =
        CODES.keySet().stream().filter(need -> !outcomes.containsKey(need)).toList();
    String need = open.get(random.nextInt(open.size()));
    ModelReferral part = parts.get(need);
    if (part == null || (!part.isActive() && random.nextBoolean())) {
      passOn(need);
    } else if (!part.isActive()) {
      endAtTheDesk(need);
    } else if (!events.isPaused(part.recipient.id())) {
      report(need, part);
    }
    network.settle();
    check();
  }

  private void refer() {
    first = Ref.to("navigator").without("DG1");
    first =
        first.plus(
            CODES.entrySet().stream()
                .map(need -> "DG1|||" + need.getValue() + "^" + marker(need.getKey()) + "^I10")
                .toArray(String[]::new));
    events.tell("refer three needs", first.number);
    network.client.refer(first);
    network.settle();
    id =
        network
            .gateway
            .bean(ReferralStore.class)
            .byPlacerId(new PlacerId(first.number, ""), Party.REFERRER, "clinic")
            .get(0)
            .id();
    parts.clear();
    outcomes.clear();
  }

  private void passOn(String need) {
    List<Recipient> free = recipients.stream().filter(each -> !events.isPaused(each.id())).toList();
    Recipient recipient = free.get(random.nextInt(free.size()));
    events.tell("split", need + " to " + recipient.id());
    post(
        "split",
        "offer-" + need,
        new Offer(partner(recipient), null, null).key(),
        "consent-" + need,
        "yes");
    ReferralStore referrals = network.gateway.bean(ReferralStore.class);
    Referral made = referrals.standings(referrals.byId(id).orElseThrow()).parts().get(need);
    ModelReferral part =
        new ModelReferral(null, recipient, made.placerId().value(), Sister.TESS, need);
    part.id = made.id();
    part.revise(new ModelReferral.Revision(marker(need), true));
    parts.put(need, part);
    network.settle();
    assertThat(recipient.seen(part))
        .contains(marker(need))
        .doesNotContain(
            CODES.keySet().stream()
                .filter(other -> !other.equals(need))
                .flatMap(other -> Stream.of(marker(other), other, CODES.get(other)))
                .toArray(String[]::new));
  }

  private void report(String need, ModelReferral part) {
    State state =
        part.state != State.REQUESTED
            ? State.COMPLETED
            : random.nextBoolean() ? State.DECLINED : State.ACCEPTED;
    events.tell("report on a part", need + " " + state);
    part.recipient.report(part, state, "Turn" + turns).run();
    part.state = state;
    if (state == State.COMPLETED) {
      outcomes.put(
          need, "Completed, with no outcome given (" + partner(part.recipient).name() + ")");
    }
  }

  private void endAtTheDesk(String need) {
    events.tell("end a need", need);
    post("need", "need", need, "outcome", "no-capacity");
    outcomes.put(need, "No capacity");
  }

  private void check() {
    Hl7 last = Iterables.getLast(network.clinic.received(first.number));
    assertThat(last.notes())
        .endsWith(
            CODES.keySet().stream()
                .map(need -> SdohDomains.name(need) + ": " + standing(need))
                .toArray(String[]::new));
    assertThat(LifeCycle.isFinal(State.named(last.get("RF1-1.5")).orElseThrow()))
        .as("whether it has ended, with " + outcomes)
        .isEqualTo(outcomes.size() == CODES.size());
  }

  private String standing(String need) {
    ModelReferral part = parts.get(need);
    return outcomes.getOrDefault(
        need,
        part == null
            ? "open"
            : "%s, %s (%s)"
                .formatted(
                    part.isActive() ? "open" : "not met",
                    part.state.words(),
                    partner(part.recipient).name()));
  }

  private void post(String action, String... fields) {
    network.navigator.follow(
        network.navigator.post(
            "/inbox/" + id + "/" + action,
            Stream.concat(Stream.of(fields), Stream.of("form", "turn-" + turns))
                .toArray(String[]::new)));
  }

  private Partner partner(Recipient recipient) {
    return network.gateway.bean(PartnerDirectory.class).byId(recipient.id()).orElseThrow();
  }

  private String marker(String need) {
    return "Need" + first.number + "x" + CODES.keySet().asList().indexOf(need);
  }
}
