package io.referralgateway.operations;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.RecipientFinder;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.directory.NamedListingStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;

/**
 * Lists and releases what waits for a person. It works on the database alone, so the gateway may be
 * running or not: its sweep takes up whatever is released.
 */
public final class HeldItems {
  /**
   * One thing that is stuck. The reason may quote patient data, and the referral's id may be empty.
   */
  public record Item(
      String id,
      String kind,
      String partner,
      Instant since,
      String referralId,
      String reason,
      List<String> candidates) {}

  private final Database database;
  private final PartnerDirectory directory;
  private final MessageStore messages;
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;
  private final StepRecorder stepRecorder;
  private final HeldStore stuck;
  private final PollStore polls;
  private final DeliveryQueue queue;
  private final AuditTrail audit;
  private final String actor;

  /** {@code actor} is who the audit trail names for what is done through this. */
  public HeldItems(Database database, PartnerDirectory directory, String actor) {
    this.actor = actor;
    this.stuck = new HeldStore(database);
    this.polls = new PollStore(database);
    this.queue = new DeliveryQueue(database);
    this.audit = new AuditTrail(database);
    this.database = database;
    this.directory = directory;
    this.messages = new MessageStore(database);
    this.referrals = new ReferralStore(database);
    this.deliveries = new DeliveryStore(database);
    this.stepRecorder = new StepRecorder(referrals, deliveries);
  }

  /** An empty kind or partner stands for any. */
  public List<Item> list(String kind, String partner, int offset, int limit) {
    List<HeldStore.Row> rows = stuck.list(kind, partner, offset, limit);
    audit.read(actor, "listed what is held", List.of(""));
    return rows.stream()
        .map(
            row ->
                new Item(
                    row.id(),
                    row.kind(),
                    Texts.first(row.partner(), "?"),
                    row.since(),
                    row.referralId(),
                    reason(row),
                    row.candidates()))
        .toList();
  }

  public List<Item> list(String kind, String partner) {
    return list(kind, partner, 0, Integer.MAX_VALUE);
  }

  private String reason(HeldStore.Row row) {
    return switch (row.kind()) {
      case "no-recipient" -> whyUnrouted(row);
      case "held", "retrying" ->
          "%s, try %d: %s"
              .formatted(
                  Texts.first(Texts.labelled("referral ", row.number()), "the answer to a message"),
                  row.tries(),
                  row.detail());
      case "polling" ->
          "%s in a row failed, the last because %s"
              .formatted(
                  PollStore.ownerOfStatusFile(row.partner()).isPresent()
                      ? NumberWords.count(row.tries(), "try", "tries")
                          + " to deliver the status file"
                      : NumberWords.count(row.tries(), "poll", "polls"),
                  row.detail());
      case "to-read" -> Texts.join(": ", row.number(), row.detail());
      default -> row.detail();
    };
  }

  private String whyUnrouted(HeldStore.Row row) {
    Optional<Partner> sender = directory.byId(row.partner());
    List<String> fitting =
        sender
            .map(found -> new RecipientFinder(directory, found).fitting(row.recipientNames()))
            .orElse(List.of());
    if (fitting.size() > 1) {
      return "referral %s names %s, which fits each of the partners %s"
          .formatted(
              row.number(), row.detail(), StringUtils.abbreviate(String.join(", ", fitting), 400));
    }
    if (fitting.size() == 1
        && (!directory.isConfigured(fitting.get(0))
            || directory.standingOf(fitting.get(0)) == Standing.SUSPENDED)) {
      return "referral %s names %s, which is the directory's %s. That %s"
          .formatted(
              row.number(),
              row.detail(),
              fitting.get(0),
              switch (directory.standingOf(fitting.get(0))) {
                case LISTED -> "is listed, but not admitted";
                case SUSPENDED -> "is suspended";
                case ADMITTED -> "is admitted now, so you can choose it";
              });
    }
    return "referral %s names %s, and gateway.partners.%s.%s"
        .formatted(
            row.number(),
            Texts.first(Texts.labelled("only ", row.detail()), "no recipient"),
            row.partner(),
            sender.map(found -> found.referring().defaultRecipient()).isPresent()
                ? "hold-unknown-recipient is set"
                : "default-recipient is not set");
  }

  /** The bytes behind an id: what a delivery sends, else the message that came in. */
  public Optional<Bytes> content(String id) {
    Optional<String> ofDelivery = deliveries.byId(id).map(Delivery::referralId);
    Optional<Bytes> content = deliveries.payload(id).or(() -> messages.body(ofDelivery.orElse(id)));
    content.ifPresent(
        found ->
            new DisclosureStore(database)
                .messageRead(actor, id, ofDelivery.or(() -> messages.referralOf(id)).orElse("")));
    return content;
  }

  /** The sender of a message that waits to be read, which is an empty text if that is not known. */
  public Optional<String> senderOfUnread(String id) {
    return new MessageSearch(database)
        .byId(id)
        .filter(MessageSearch.Row::waitsToBeRead)
        .map(MessageSearch.Row::partner);
  }

  /** What was not mapped or had to be decided when a referral's messages were read. */
  public List<String> remarks(String id) {
    return messages.remarks(deliveries.byId(id).map(Delivery::referralId).orElse(id));
  }

  /** Releases a held delivery, or has a delivery or a poll that is failing tried at once. */
  public void retry(String id) {
    database.run(
        () -> {
          Optional<PollStore.Failure> poll =
              polls.failures().stream()
                  .filter(each -> id.equals(PollStore.ITEM + each.partner()))
                  .findFirst();
          if (poll.isPresent()) {
            polls.request(
                PollStore.ownerOfStatusFile(poll.get().partner()).orElse(poll.get().partner()));
            queue.endWaits(poll.get().partner());
            audit.changed(actor, "retried the poll of " + poll.get().partner(), "");
            return;
          }
          if (held(id).isPresent()) {
            deliveries.release(id, Instant.now());
          } else if (!deliveries.makeDueNow(id, Instant.now())) {
            throw unknown(id, "held delivery");
          }
          Delivery retried = deliveries.byId(id).orElseThrow();
          queue.endWaits(retried.partner());
          audit.changed(actor, "retried delivery " + id, retried.referralId());
        });
  }

  public void route(String id, String recipientId) {
    database.run(
        () -> {
          Referral referral =
              unrouted(id).orElseThrow(() -> unknown(id, "referral without a recipient"));
          new RecipientFinder(directory, partner(referral.referrer()))
              .requireAllowed(partner(recipientId).id());
          audit.changed(actor, "chose the recipient " + recipientId, id);
          Referral routed = referral.routed(recipientId, Instant.now());
          stepRecorder.record(routed, Instant.now());
          new NamedListingStore(database).keep(routed, directory);
        });
  }

  /**
   * Gives up on an item. If the recipient will then never hear of a referral, the referrer is told.
   */
  public void dismiss(String id, String why) {
    Instant now = Instant.now();
    database.run(
        () -> {
          audit.changed(
              actor,
              "dismissed " + id,
              deliveries
                  .byId(id)
                  .map(Delivery::referralId)
                  .or(() -> referrals.byId(id).map(Referral::id))
                  .orElse(""));
          if (messages.dismiss(id, why)) {
            return;
          }
          Optional<Delivery> delivery = held(id).or(() -> replacedRequest(id));
          delivery.ifPresent(
              found ->
                  deliveries.close(
                      found,
                      Delivery.Status.DISMISSED,
                      found.reason() + " Dismissed: " + why,
                      now));
          if (delivery
              .filter(found -> found.kind() != Delivery.Kind.CONTENT || found.resent())
              .isPresent()) {
            return;
          }
          Referral referral =
              delivery
                  .map(Delivery::referralId)
                  .flatMap(referrals::byId)
                  .or(() -> unrouted(id))
                  .orElseThrow(() -> unknown(id, "held item"));
          boolean neverArrives =
              delivery.isEmpty() || isUnreceivedRequest(delivery.get(), referral);
          if (neverArrives) {
            dismissAllToRecipient(referral, why, now);
          }
          if (referral.state() == State.CANCEL_REQUESTED
              && (neverArrives || referral.upTo(delivery.get().step()).cancels())) {
            stepRecorder.record(
                referral.moved(
                    Step.Kind.CANCELLATION_SETTLED,
                    State.CANCELLED,
                    referral.lastStep().reason(),
                    List.of("The cancellation did not reach the recipient: " + why),
                    now),
                now);
          } else if (referral.state() == State.REQUESTED && neverArrives) {
            stepRecorder.record(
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

  /**
   * A change or a cancellation takes the place of a held request. Until the recipient has had any
   * of them, dismissing that request still gives up on the referral.
   */
  private Optional<Delivery> replacedRequest(String id) {
    return deliveries
        .byId(id)
        .filter(found -> found.status() == Delivery.Status.SUPERSEDED && found.reason() != null)
        .filter(
            found ->
                referrals
                    .byId(found.referralId())
                    .filter(
                        referral ->
                            !LifeCycle.isFinal(referral.state())
                                && isUnreceivedRequest(found, referral))
                    .isPresent());
  }

  private boolean isUnreceivedRequest(Delivery delivery, Referral referral) {
    return delivery.party() == Party.RECIPIENT
        && delivery.kind() == Delivery.Kind.CONTENT
        && !referral.hasStep(Step.Kind.REPORTED)
        && toRecipient(referral).noneMatch(each -> each.status() == Delivery.Status.DELIVERED);
  }

  /**
   * A change would bring the referral after all, and a cancellation would name one that never came.
   */
  private void dismissAllToRecipient(Referral referral, String why, Instant now) {
    if (toRecipient(referral).anyMatch(each -> each.status() == Delivery.Status.UNKNOWN)) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "a later message of this referral has gone out, and may have reached the recipient");
    }
    toRecipient(referral)
        .forEach(
            each ->
                deliveries.close(
                    each, Delivery.Status.DISMISSED, "Dismissed with its referral: " + why, now));
  }

  private Stream<Delivery> toRecipient(Referral referral) {
    return deliveries.ofReferral(referral.id()).stream()
        .filter(each -> each.party() == Party.RECIPIENT && each.kind() == Delivery.Kind.CONTENT);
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
