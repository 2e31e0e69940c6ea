package io.referralgateway.flow.intake;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.RecipientFinder;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.ReportMerger;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.need.NeedNews;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.stereotype.Component;

/**
 * Applies an event to its referral. An event that says nothing new leaves the referral as it is.
 */
@Component
final class ReferralUpdater {
  private final Setup setup;
  private final PartnerDirectory directory;
  private final ReferralStore referrals;
  private final Correlator correlator;
  private final StepRecorder stepRecorder;
  private final DeliveryStore deliveries;
  private final List<RequestFingerprint> fingerprints;

  ReferralUpdater(
      Setup setup,
      ReferralStore referrals,
      Correlator correlator,
      StepRecorder stepRecorder,
      DeliveryStore deliveries,
      List<RequestFingerprint> fingerprints) {
    this.deliveries = deliveries;
    this.setup = setup;
    this.directory = setup.directory();
    this.referrals = referrals;
    this.correlator = correlator;
    this.stepRecorder = stepRecorder;
    this.fingerprints = fingerprints;
  }

  Referral decide(IncomingMessage incoming, ReferralEvent event, Instant now) {
    String partner = incoming.partner();
    Partner sender = directory.byId(partner).orElseThrow();
    if (event instanceof ReferralEvent.Requested requested) {
      return request(sender, requested, now);
    }
    if (event instanceof ReferralEvent.Acknowledged ack) {
      return acknowledged(partner, ack, now);
    }
    if (event instanceof ReferralEvent.Restated restated) {
      return referrals.byId(restated.referralId()).orElseThrow();
    }
    Referral referral = correlator.find(partner, (ReferralEvent.Update) event);
    // Staff may add a note to any referral of theirs, and cancel it.
    if (event instanceof ReferralEvent.FromReferrer && !incoming.isByStaff()) {
      requireFormat(sender, referral, incoming.format());
    }
    if (event instanceof ReferralEvent.Changed changed) {
      return change(sender, referral, changed.amendment().apply(referral.request()), now);
    }
    if (event instanceof ReferralEvent.CancellationAsked asked) {
      return cancel(referral, asked, now);
    }
    if (event instanceof ReferralEvent.StatusReported reported) {
      Referral next =
          incoming.isByStaff()
              ? ReportMerger.applyTyped(referral, reported, now)
              : ReportMerger.apply(referral, reported, now);
      boolean mayEndNeeds =
          next.history().size() > referral.history().size()
              && (LifeCycle.isFinal(next.state()) || !next.lastStep().feedback().isEmpty());
      return mayEndNeeds ? new NeedNews(referrals.standings(next)).ofReport() : next;
    }
    return referral;
  }

  /** Applies news of a patient to the sender's open referrals for that record, each as a change. */
  List<Referral> amend(String partner, ReferralEvent.AboutPatient news, Instant now) {
    Partner sender = directory.byId(partner).orElseThrow();
    List<Referral> open = correlator.openWithRecord(partner, news.patient());
    if (news instanceof ReferralEvent.PatientUpdated
        && !open.stream().allMatch(referral -> correlator.isFor(referral, news.patient()))) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          "an open referral has this record number with another name or birth date, so nothing is"
              + " changed. A new name must come with the earlier one, and a corrected birth date as"
              + " a merge");
    }
    return open.stream()
        .filter(
            referral ->
                !(news instanceof ReferralEvent.PatientMerged merged)
                    || referral.request().format() == merged.format())
        .map(referral -> change(sender, referral, news.amendment().apply(referral.request()), now))
        .toList();
  }

  /**
   * A partner may accept a message and later refuse it in an application acknowledgement. The
   * delivery is then held.
   */
  private Referral acknowledged(String partner, ReferralEvent.Acknowledged ack, Instant now) {
    Delivery delivery =
        deliveries
            .byMessageId(partner, ack.messageId())
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNKNOWN_REFERRAL,
                        ack.field(),
                        "no message to %s has this control id".formatted(partner)));
    if (!ack.positive()) {
      deliveries.reopenHeld(delivery.id(), "the partner later answered " + ack.text().strip(), now);
    }
    return referrals.byId(delivery.referralId()).orElseThrow();
  }

  private Referral request(Partner sender, ReferralEvent.Requested event, Instant now) {
    Request request = event.request();
    PlacerId placerId = event.placerId();
    Optional<Referral> earlier = earlier(sender, placerId, request);
    if (event.borrowedId()
        && earlier
            .filter(
                other -> !fingerprint(other.request(), other).equals(fingerprint(request, other)))
            .isPresent()) {
      // Senders reuse control ids, so this is another referral, and needs an id of its own.
      String mark = fingerprint(request, earlier.get());
      placerId = new PlacerId(placerId.value() + "-" + mark.substring(0, 6), placerId.authority());
      earlier = earlier(sender, placerId, request);
    }
    if (earlier.isEmpty()) {
      String recipient = setup.chooseRecipient(sender, request).map(Partner::id).orElse(null);
      return Referral.open(SortableIds.next(), sender.id(), recipient, placerId, request, now);
    }
    if (!correlator.isFor(earlier.get(), request.content().patient())) {
      throw new Refusal(
          Refusal.Kind.ID_IN_USE,
          "the id \"%s\" already belongs to a referral for another patient"
              .formatted(placerId.value()));
    }
    requireFormat(sender, earlier.get(), request.format());
    // FHIR referrers, and v2 senders without I13, correct a referral by sending it again.
    return change(sender, earlier.get(), event.amendment().apply(earlier.get().request()), now);
  }

  /** Two requests with the same fingerprint are the same request. */
  private String fingerprint(Request request, Referral earlier) {
    return Digest.of(
        fingerprints.stream()
            .flatMap(each -> each.of(request).stream())
            .findFirst()
            .orElseGet(
                () -> {
                  Content first = earlier.request().content();
                  return (request.content().repeats(first)
                          ? first
                          : request.content().datedAs(first))
                      .json();
                }),
        request.recipientNames().toString());
  }

  private Optional<Referral> earlier(Partner sender, PlacerId placerId, Request request) {
    return correlator.findRestated(
        correlator.sentBy(sender.id(), placerId), request.content()::patient);
  }

  private static boolean isSame(Request earlier, Request later) {
    return later.recipientNames().equals(earlier.recipientNames())
        && later.content().repeats(earlier.content());
  }

  private Referral change(Partner sender, Referral referral, Request request, Instant now) {
    LifeCycle.requireChangeable(referral.state());
    if (request.equals(referral.request()) || isSame(referral.request(), request)) {
      return referral;
    }
    Referral changed =
        referral.changed(
            request.withContent(request.content().datedAs(referral.request().content())), now);
    if (referral.recipient() == null) {
      return setup
          .chooseRecipient(sender, request)
          .map(chosen -> changed.routed(chosen.id(), now))
          .orElse(changed);
    }
    // A name that has stayed may since have come to fit another, by an import.
    List<String> named =
        request.recipientNames().equals(referral.request().recipientNames())
            ? List.of()
            : new RecipientFinder(directory, sender).named(request.recipientNames());
    if (!named.isEmpty() && !named.contains(referral.recipient())) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "this referral has gone to %s; to refer elsewhere, cancel it and send one with a new id"
              .formatted(referral.recipient()));
    }
    return changed;
  }

  private static void requireFormat(Partner sender, Referral referral, Format format) {
    Format asked = referral.request().format();
    if (format != asked && format != sender.answeredIn(asked)) {
      throw new Refusal(
          Refusal.Kind.ID_IN_USE,
          "this referral was made in another format, and its updates must come in that");
    }
  }

  private Referral cancel(Referral referral, ReferralEvent.CancellationAsked event, Instant now) {
    if (referral.state() == event.state() || referral.state() == State.CANCELLED) {
      return referral;
    }
    LifeCycle.require(Party.REFERRER, referral.state(), event.state());
    Referral asked = referral.cancellationAsked(event, now);
    return stepRecorder.isHeldUnseen(referral) ? asked.settled(now) : asked;
  }
}
