package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;

import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.format.plain.PlainEvent;
import io.referralgateway.format.plain.PlainMessage;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.MessageSubject;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.referral.ReferralIndex;
import io.referralgateway.text.Texts;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;

/**
 * Finds the referral that an event or a row of a status file is about, and the sender's part in it.
 * A recipient finds only what it has been given.
 */
record EventInterpreter(
    Reading reading, Correlator correlator, DisclosureGate gate, ZonedDateTime now)
    implements Interpreter {
  private record Found(Party party, Referral referral) {}

  @Override
  public MessageSubject subject() {
    PlainMessage message = reading.message();
    Optional<Referral> known = referral();
    return new MessageSubject(
        known.map(referral -> referral.placerId().value()).orElse(message.get(NUMBER)),
        "",
        PlainEvent.cancels(message),
        known
            .map(referral -> ReferralIndex.textOf(referral.request().content().patient()))
            .orElse(message.get(FAMILY) + " " + message.get(PATIENT_ID)));
  }

  @Override
  public Optional<Referral> referral() {
    return named().stream().map(Found::referral).findFirst();
  }

  @Override
  public Meaning meaning() {
    Found found = find();
    PlainEvent event =
        new PlainEvent(
            reading.message(),
            found.referral(),
            reading.input().isRow() || reading.isReplay(),
            reading.tables(),
            reading.faults(),
            reading.remarks());
    return new Meaning(
        found.party() == Party.REFERRER ? event.ofReferrer(now) : event.ofRecipient(now),
        found.referral());
  }

  private Found find() {
    PlainMessage message = reading.message();
    if (id().isEmpty()) {
      reading
          .faults()
          .require(
              message.has(NUMBER) && (message.has(PATIENT_ID) || message.has(FAMILY)),
              ID,
              "it is missing. Without it a row needs the Number, and the Patient id or the Family"
                  + " name");
      reading.faults().refuseAny();
    }
    String field = (id().isEmpty() ? NUMBER : ID).key();
    List<Found> named = named();
    if (named.isEmpty()) {
      throw new Refusal(Refusal.Kind.UNKNOWN_REFERRAL, field, "you have no such referral");
    }
    List<Found> fitting =
        named.stream().filter(each -> PlainEvent.fits(message, each.referral())).toList();
    if (fitting.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          field,
          "that referral has another number or patient than this row");
    }
    if (fitting.stream().map(each -> each.referral().id()).distinct().count() > 1) {
      throw new Refusal(
              Refusal.Kind.UNKNOWN_REFERRAL,
              field,
              "several referrals for this patient have this number; give the Referral id")
          .among(fitting.stream().map(each -> each.referral().id()));
    }
    // A partner that has referred to itself speaks as the referrer only to cancel.
    return fitting.get(PlainEvent.cancels(message) ? 0 : fitting.size() - 1);
  }

  private List<Found> named() {
    String sender = reading.sender().id();
    PlacerId number = new PlacerId(reading.message().get(NUMBER), "");
    return (id().isEmpty()
            ? Stream.concat(
                    correlator.sentBy(sender, number).stream(),
                    correlator.receivedBy(sender, number).stream())
                .map(Referral::id)
                .distinct()
            : Stream.of(id()))
        .flatMap(
            id ->
                Stream.of(Desk.sent(sender), Desk.received(sender))
                    .flatMap(
                        desk ->
                            gate
                                .shownAt(desk, id)
                                .map(shown -> new Found(desk.party(), shown))
                                .stream()))
        .toList();
  }

  private String id() {
    return Texts.first(
        reading.input().referralId(), reading.message().get(ID).toLowerCase(Locale.ROOT));
  }
}
