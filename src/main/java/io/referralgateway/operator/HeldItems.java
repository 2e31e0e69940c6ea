package io.referralgateway.operator;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.Directory;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.Database;
import io.referralgateway.store.Delivery;
import io.referralgateway.store.DeliveryStore;
import io.referralgateway.store.Ledger;
import io.referralgateway.store.MessageStore;
import io.referralgateway.store.ReferralStore;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;

/**
 * Lists and releases what waits for a person. It works on the database alone, so the gateway may be
 * running or not: its sweep takes up whatever is released.
 */
public final class HeldItems {
  /** One thing that is stuck. The reason may quote patient data. */
  public record Item(String id, String kind, String partner, Instant since, String reason) {}

  private final Database database;
  private final Directory directory;
  private final MessageStore messages;
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;
  private final Ledger ledger;

  public HeldItems(Database database, Directory directory) {
    this.database = database;
    this.directory = directory;
    this.messages = new MessageStore(database);
    this.referrals = new ReferralStore(database);
    this.deliveries = new DeliveryStore(database);
    this.ledger = new Ledger(referrals, deliveries);
  }

  public List<Item> list() {
    List<Item> items = new ArrayList<>();
    referrals
        .unrouted()
        .forEach(
            referral ->
                items.add(
                    new Item(
                        referral.id(),
                        "no-recipient",
                        referral.referrer(),
                        referral.history().get(0).at(),
                        "referral %s names %s, and gateway.partners.%s.default-recipient is not set"
                            .formatted(
                                referral.placerId().value(),
                                referral.request().recipientNames().isEmpty()
                                    ? "no recipient"
                                    : "only "
                                        + String.join(", ", referral.request().recipientNames()),
                                referral.referrer()))));
    deliveries.held().forEach(delivery -> items.add(item(delivery, "held")));
    deliveries.retrying().forEach(delivery -> items.add(item(delivery, "retrying")));
    messages
        .refused()
        .forEach(
            message ->
                items.add(
                    new Item(
                        message.id(),
                        message.cause() == Refusal.Kind.UNSTRUCTURED ? "to-read" : "refused",
                        message.partner().isEmpty() ? "?" : message.partner(),
                        message.at(),
                        message.reason())));
    return items;
  }

  /** The bytes behind an id: what a delivery sends, else the message that came in. */
  public Optional<Bytes> content(String id) {
    return deliveries
        .payload(id)
        .or(() -> messages.body(deliveries.byId(id).map(Delivery::referralId).orElse(id)));
  }

  /** What was not mapped or had to be decided when a referral's messages were read. */
  public List<String> remarks(String id) {
    return messages.remarks(deliveries.byId(id).map(Delivery::referralId).orElse(id));
  }

  /** The ids of a partner's held deliveries. */
  public List<String> heldFor(String partner) {
    return deliveries.held().stream()
        .filter(delivery -> delivery.partner().equals(partner))
        .map(Delivery::id)
        .toList();
  }

  public void retry(String id) {
    database.run(
        () ->
            deliveries.release(
                held(id).orElseThrow(() -> unknown(id, "held delivery")).id(), Instant.now()));
  }

  public void route(String id, String recipientId) {
    database.run(
        () -> {
          Referral referral =
              unrouted(id).orElseThrow(() -> unknown(id, "referral without a recipient"));
          Directory.requireAllowed(partner(referral.referrer()), partner(recipientId));
          ledger.record(referral.routed(recipientId, Instant.now()), Instant.now());
        });
  }

  /**
   * Gives up on an item. If the recipient will then never hear of a referral, the referrer is told.
   */
  public void dismiss(String id, String why) {
    Instant now = Instant.now();
    database.run(
        () -> {
          if (messages.dismiss(id, why)) {
            return;
          }
          Optional<Delivery> delivery = held(id);
          delivery.ifPresent(
              found ->
                  deliveries.close(
                      found,
                      Delivery.Status.DISMISSED,
                      found.reason() + " Dismissed: " + why,
                      now));
          if (delivery.filter(found -> found.kind() != Delivery.Kind.CONTENT).isPresent()) {
            return;
          }
          Referral referral =
              delivery
                  .map(Delivery::referralId)
                  .flatMap(referrals::byId)
                  .or(() -> unrouted(id))
                  .orElseThrow(() -> unknown(id, "held item"));
          if (referral.state() == State.CANCEL_REQUESTED
              && delivery
                  .filter(
                      found ->
                          referral.history().get(found.step() - 1).kind()
                              == Step.Kind.CANCELLATION_ASKED)
                  .isPresent()) {
            ledger.record(
                referral.moved(
                    Step.Kind.CANCELLATION_SETTLED,
                    State.CANCELLED,
                    referral.lastStep().reason(),
                    List.of("The cancellation did not reach the recipient: " + why),
                    now),
                now);
          } else if (referral.state() == State.REQUESTED && !reachesRecipient(referral)) {
            ledger.record(
                referral.moved(
                    Step.Kind.ABANDONED,
                    State.FAILED,
                    "The referral could not be delivered: " + why,
                    List.of(),
                    now),
                now);
          }
        });
  }

  private boolean reachesRecipient(Referral referral) {
    return deliveries.ofReferral(referral.id()).stream()
            .anyMatch(
                delivery ->
                    delivery.party() == Party.RECIPIENT
                        && delivery.status() != Delivery.Status.DISMISSED
                        && delivery.status() != Delivery.Status.SUPERSEDED)
        || referral.hasStep(Step.Kind.REPORTED);
  }

  private Item item(Delivery delivery, String kind) {
    String number =
        referrals
            .byId(delivery.referralId())
            .map(referral -> referral.placerId().value())
            .orElse(
                delivery.kind() == Delivery.Kind.RECEIPT
                    ? "(none: it is a receipt for a mail)"
                    : "(none: it answers a refused message)");
    return new Item(
        delivery.id(),
        kind,
        delivery.partner(),
        requireNonNullElse(delivery.startedAt(), delivery.changedAt()),
        "referral %s, try %d: %s".formatted(number, delivery.tries(), delivery.reason()));
  }

  private Optional<Delivery> held(String id) {
    return deliveries.byId(id).filter(delivery -> delivery.status() == Delivery.Status.HELD);
  }

  private Optional<Referral> unrouted(String id) {
    return referrals
        .byId(id)
        .filter(referral -> referral.recipient() == null && referral.state() == State.REQUESTED);
  }

  private Partner partner(String id) {
    return directory.byId(id).orElseThrow(() -> unknown(id, "partner"));
  }

  private static Refusal unknown(String id, String what) {
    return new Refusal(Refusal.Kind.UNKNOWN_REFERRAL, "there is no " + what + " with the id " + id);
  }
}
