package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * What an administrator can do in a running gateway. The console and the JSON API both come here.
 */
@Component
public final class AdministratorActions {
  /** What can be done with something that is held. */
  public enum Action {
    RETRY(""),
    ROUTE("recipient"),
    ASSIGN("referral"),
    REPROCESS(""),
    DISMISS("reason");

    private final String argument;

    Action(String argument) {
      this.argument = argument;
    }

    /** The name of what has to be given with it; empty where nothing has. */
    public String argument() {
      return argument;
    }

    public static Optional<Action> named(String name) {
      return Arrays.stream(values())
          .filter(action -> action.name().equalsIgnoreCase(name))
          .findFirst();
    }
  }

  /** {@code error} is null where it was done. */
  public record Result(String id, @Nullable String error) {}

  private final Database database;
  private final Setup setup;
  private final PartnerDirectory directory;
  private final MessageStore messages;
  private final MessageSearch search;
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;
  private final DeliveryQueue queue;
  private final AuditTrail audit;
  private final MessageReplay replay;

  AdministratorActions(
      Database database,
      Setup setup,
      MessageStore messages,
      MessageSearch search,
      ReferralStore referrals,
      DeliveryStore deliveries,
      DeliveryQueue queue,
      AuditTrail audit,
      MessageReplay replay) {
    this.database = database;
    this.setup = setup;
    this.directory = setup.directory();
    this.messages = messages;
    this.search = search;
    this.referrals = referrals;
    this.deliveries = deliveries;
    this.queue = queue;
    this.audit = audit;
    this.replay = replay;
  }

  /**
   * Each item stands alone, so one that fails stops no other. {@code argument} is the recipient,
   * the referral or the reason.
   */
  public List<Result> apply(String actor, Action action, List<String> ids, String argument) {
    if (argument.isBlank() && !action.argument().isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE,
          (action == Action.DISMISS ? "give a " : "choose a ") + action.argument());
    }
    if (ids.isEmpty()) {
      throw new Refusal(Refusal.Kind.MISSING_VALUE, "select at least one item");
    }
    HeldItems items = heldItems(actor);
    List<Result> results = new ArrayList<>();
    for (String id : new LinkedHashSet<>(ids)) {
      try {
        switch (action) {
          case RETRY -> items.retry(id);
          case ROUTE -> items.route(id, argument);
          case ASSIGN -> reprocess(actor, id, candidate(id, argument));
          case REPROCESS -> reprocess(actor, id, null);
          case DISMISS -> items.dismiss(id, Texts.typed(argument));
        }
        results.add(new Result(id, null));
      } catch (Refusal refusal) {
        results.add(new Result(id, refusal.text()));
      }
    }
    return results;
  }

  /**
   * The names of the partners for which any of these deliveries, or a referral's, now wait in a
   * pause.
   */
  public List<String> pausedAmong(List<String> ids) {
    return ids.stream()
        .flatMap(
            id -> Stream.concat(deliveries.byId(id).stream(), deliveries.ofReferral(id).stream()))
        .filter(
            delivery ->
                delivery.status() == Delivery.Status.PENDING
                    || delivery.status() == Delivery.Status.UNKNOWN)
        .map(Delivery::partner)
        .distinct()
        .filter(queue::isPaused)
        .map(id -> directory.byId(id).map(Partner::name).orElse(id))
        .toList();
  }

  public HeldItems heldItems(String actor) {
    return new HeldItems(database, directory, actor);
  }

  /** Messages to a paused partner wait. Those from it are still taken. */
  public void pause(String actor, Partner partner, boolean paused) {
    database.run(
        () -> {
          queue.pause(partner.id(), paused, Instant.now());
          audit.changed(actor, (paused ? "paused " : "resumed ") + partner.id(), "");
        });
  }

  /** Tries the partner's addresses from this node. */
  public List<Probe.Step> test(String actor, Partner partner) {
    audit.changed(actor, "tested " + partner.id(), "");
    return PartnerProbe.run(setup, partner);
  }

  /** A person chooses only among the referrals that the message itself fits. */
  private Referral candidate(String messageId, String referralId) {
    return Optional.of(referralId)
        .filter(messages.candidates(messageId)::contains)
        .flatMap(referrals::byId)
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.UNKNOWN_REFERRAL,
                    "that is none of the referrals that this message could be about"));
  }

  private void reprocess(String actor, String id, @Nullable Referral chosen) {
    Optional<MessageSearch.Row> refused =
        search.byId(id).filter(message -> message.outcome().equals("REFUSED"));
    if (refused.isEmpty()) {
      reread(actor, id);
      return;
    }
    CommitResult committed = replay.refused(refused.get(), chosen);
    database.run(
        () -> {
          // After a choice that does not fit, another can still be made.
          if (chosen == null || committed.refusal() == null) {
            messages.supersede(id, committed.refusal() == null ? "" : committed.refusal().text());
          }
          Optional.ofNullable(committed.referral())
              .ifPresent(referral -> messages.markAsAbout(id, referral));
          audit.changed(
              actor,
              chosen == null
                  ? "processed message " + id + " again"
                  : "chose the referral for message " + id,
              committed.referral() == null ? "" : committed.referral().id());
        });
    if (committed.refusal() != null) {
      throw committed.refusal();
    }
  }

  private void reread(String actor, String id) {
    Referral referral =
        deliveries
            .byId(id)
            .filter(
                delivery ->
                    delivery.status() == Delivery.Status.HELD
                        && delivery.party() == Party.RECIPIENT)
            .flatMap(delivery -> referrals.byId(delivery.referralId()))
            .or(() -> referrals.byId(id).filter(found -> found.recipient() == null))
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNKNOWN_REFERRAL,
                        "only a refused message, or a request that is held on its way to a"
                            + " recipient, can be processed again"));
    LifeCycle.requireChangeable(referral.state());
    audit.changed(actor, "processed its request again", referral.id());
    CommitResult committed = replay.request(referral);
    if (committed.refusal() != null) {
      throw committed.refusal();
    }
    Referral reread = requireNonNull(committed.referral());
    // The message may be unchanged, but a partner's aliases or the sender's default recipient may
    // now give it a recipient.
    Optional<Partner> found =
        directory
            .byId(reread.referrer())
            .filter(unused -> reread.recipient() == null)
            .flatMap(referrer -> setup.chooseRecipient(referrer, reread.request()));
    if (found.isPresent()) {
      heldItems(actor).route(reread.id(), found.get().id());
    } else if (reread.history().size() == referral.history().size()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT, "the message reads as it did before, so nothing has changed");
    }
  }
}
