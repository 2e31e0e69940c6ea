package io.referralgateway.channel.plain;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.plain.PlainStatements;
import io.referralgateway.format.plain.PlainWriter;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ChangeList;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.AttachedFile;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.springframework.stereotype.Component;
import tools.jackson.databind.node.ObjectNode;

/**
 * A partner's referrals in plain JSON, as the gate gives them. Each reading is recorded before
 * anything is shown.
 */
@Component
public final class PlainViews {
  /** Some of the list of changes. {@code cursor} asks for what follows. */
  public record Changes(List<ObjectNode> referrals, String cursor, boolean more) {}

  static final String NO_RECIPIENT =
      "it names no recipient that is known. Send it again with one, or wait for the gateway's"
          + " operator to choose";

  private final Setup setup;
  private final DisclosureGate gate;
  private final ChangeList changes;
  private final DeliveryStore deliveries;
  private final DisclosureStore disclosures;

  PlainViews(
      Setup setup,
      DisclosureGate gate,
      ChangeList changes,
      DeliveryStore deliveries,
      DisclosureStore disclosures) {
    this.setup = setup;
    this.gate = gate;
    this.changes = changes;
    this.deliveries = deliveries;
    this.disclosures = disclosures;
  }

  public boolean has(Partner reader, String id) {
    return desksOf(reader).anyMatch(desk -> gate.shownAt(desk, id).isPresent());
  }

  public Optional<ObjectNode> one(Partner reader, String id) {
    return desksOf(reader)
        .flatMap(
            desk ->
                shownAt(desk, id).stream()
                    .map(
                        shown -> {
                          disclosures.shown(readerAt(desk), "read it", shown);
                          return json(desk, shown);
                        }))
        .findFirst();
  }

  public Optional<AttachedFile> file(Partner reader, String id, String key) {
    return desksOf(reader)
        .flatMap(
            desk ->
                gate.shownAt(desk, id).flatMap(shown -> PlainStatements.file(shown, key)).stream()
                    .map(
                        file -> {
                          disclosures.shownInPart(
                              readerAt(desk),
                              "downloaded a document",
                              Map.of(id, Disclosed.A_DOCUMENT));
                          return file;
                        }))
        .findFirst();
  }

  public Changes after(ChangeList.Filter filter, String cursor, int most) {
    List<ChangeList.Change> found = changes.after(filter, cursor, most + 1);
    List<ChangeList.Change> page = found.stream().limit(most).toList();
    Map<String, ObjectNode> referrals = new LinkedHashMap<>();
    Map<Desk, Map<String, Disclosed>> disclosed = new HashMap<>();
    for (ChangeList.Change change : page) {
      Desk desk = new Desk(filter.partner(), change.party());
      shownAt(desk, change.id())
          .ifPresent(
              shown -> {
                referrals.put(shown.id(), json(desk, shown));
                disclosed
                    .computeIfAbsent(desk, unused -> new HashMap<>())
                    .put(shown.id(), Disclosed.onPage(shown, desk.party()));
              });
    }
    disclosed.forEach((desk, each) -> disclosures.shownWhole(readerAt(desk), "read it", each));
    return new Changes(
        List.copyOf(referrals.values()),
        page.isEmpty() ? cursor : page.get(page.size() - 1).cursor(),
        found.size() > most);
  }

  /** A recipient's history has no change that has yet to reach it. */
  Optional<Referral> shownAt(Desk desk, String id) {
    return gate.shownAt(desk, id)
        .map(
            shown -> {
              int known = gate.lastStepAt(desk, shown);
              return new Referral(
                  shown.id(),
                  shown.referrer(),
                  shown.recipient(),
                  shown.placerId(),
                  shown.fillerId(),
                  shown.request(),
                  shown.history().stream()
                      .filter(step -> step.number() <= known || step.kind() != Step.Kind.CHANGED)
                      .toList());
            });
  }

  ObjectNode json(Desk desk, Referral shown) {
    ObjectNode json =
        json(setup.directory().byId(desk.partner()).orElseThrow(), shown, new Remarks());
    if (desk.isSent() && !LifeCycle.isFinal(shown.state())) {
      whyHeld(shown).ifPresent(why -> json.put("held", StringUtils.capitalize(why) + "."));
    }
    return json;
  }

  ObjectNode json(Partner reader, Referral given, Remarks remarks) {
    Partner referrer =
        setup
            .directory()
            .byId(given.referrer())
            .orElseGet(
                () -> new Partner(given.referrer(), Partner.unconfiguredSender("").settings()));
    return new PlainWriter(given, reader, setup.settings().baseUrl().orElse(""))
        .write(referrer, setup.directory().recipientOf(given).orElse(null), remarks);
  }

  /** A delivery's own reason may quote the recipient's server, and is for the operator. */
  private Optional<String> whyHeld(Referral referral) {
    if (referral.recipient() == null) {
      return Optional.of(NO_RECIPIENT);
    }
    return deliveries.ofReferral(referral.id()).stream()
        .filter(
            each ->
                each.party() == Party.RECIPIENT
                    && each.kind() == Delivery.Kind.CONTENT
                    && each.status() == Delivery.Status.HELD)
        .findFirst()
        .map(
            held ->
                (held.step() == 1 ? "it" : "a message about it")
                    + " has not reached the recipient, "
                    + gate.gapIn(referral.id())
                        .map(gap -> "since " + gap.reason())
                        .orElse("and waits for the gateway's operator"));
  }

  private static Stream<Desk> desksOf(Partner partner) {
    return Stream.of(Desk.sent(partner.id()), Desk.received(partner.id()));
  }

  private static DisclosureStore.Reader readerAt(Desk desk) {
    return DisclosureStore.Reader.at(desk, AuditTrail.partner(desk.partner()));
  }
}
