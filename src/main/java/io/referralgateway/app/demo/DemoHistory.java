package io.referralgateway.app.demo;

import io.referralgateway.channel.inbox.Addressing;
import io.referralgateway.channel.inbox.Offer;
import io.referralgateway.channel.inbox.TypedRequest;
import io.referralgateway.config.Setup;
import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.store.SortableIds;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.referral.DeskStore;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.time.ZoneOffset;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** A few months of made-up referrals that have ended, so that the reports show something. */
final class DemoHistory {
  private static final int DAYS = 150;

  /** The longest referral is shorter than this, so all have ended by now. */
  private static final int SETTLED_DAYS = 12;

  private static final List<String> GIVEN =
      List.of("Ada", "Ben", "Cleo", "Dev", "Ena", "Finn", "Gia", "Hugo");

  private final Random random = new Random(1);
  private final Setup setup;
  private final Database database;
  private final ReferralStore referrals;
  private final DeskStore desks;

  DemoHistory(Setup setup, Database database) {
    this.setup = setup;
    this.database = database;
    this.referrals = new ReferralStore(database);
    this.desks = new DeskStore(database);
  }

  /** They are stored as they would stand. Nothing is sent. */
  void store() {
    Partner clinic = setup.directory().byId("clinic").orElseThrow();
    List<Offer> offers = Offer.to(clinic, setup.directory());
    Instant now = Instant.now();
    List<Referral> past =
        IntStream.range(SETTLED_DAYS, DAYS)
            .boxed()
            .flatMap(
                day ->
                    Stream.generate(
                            () ->
                                now.minus(Duration.ofDays(day))
                                    .minusSeconds(random.nextInt(80_000)))
                        .limit(random.nextInt(day > 90 ? 2 : 3)))
            .map(at -> ended(made(clinic, offers.get(random.nextInt(offers.size())), at)))
            .toList();
    database.run(
        () ->
            past.forEach(
                referral -> {
                  referrals.save(referral);
                  referrals.markShown(referral.id(), 1);
                  Stream.of(Party.values())
                      .forEach(
                          party ->
                              desks.markSeen(party, referral.id(), referral.lastStep().number()));
                }));
  }

  private Referral made(Partner clinic, Offer offer, Instant at) {
    PlacerId number = Addressing.numberFor(at.toString());
    TypedRequest typed =
        new TypedRequest(
            Map.of(
                "given",
                GIVEN.get(random.nextInt(GIVEN.size())),
                "family",
                "Pastpatient",
                "record",
                number.value(),
                "born",
                LocalDate.of(1945, 1, 1).plusDays(random.nextInt(20_000)).toString(),
                "need",
                "A made-up need, for the demo's reports",
                "offer",
                offer.key()));
    return Referral.open(
        SortableIds.next(),
        clinic.id(),
        offer.recipient().id(),
        number,
        typed.request(
            new Addressing(clinic, number, offer, false),
            List.of(),
            null,
            Set.of(),
            at.atZone(clinic.zone())),
        at);
  }

  private Referral ended(Referral referral) {
    Instant answered = referral.lastStep().at().plus(Duration.ofHours(1 + random.nextInt(60)));
    if (random.nextInt(100) < 15) {
      return closed(referral, State.DECLINED, answered);
    }
    return closed(
        referral.reported(State.ACCEPTED, null, List.of(), Feedback.NONE, Visit.NONE, answered),
        random.nextInt(100) < 20 ? State.FAILED : State.COMPLETED,
        answered.plus(Duration.ofHours(24 + random.nextInt(180))));
  }

  private Referral closed(Referral referral, State state, Instant at) {
    List<Outcome> outcomes = Outcome.endingIn(state, setup.mappings().forPartner(""));
    Outcome outcome = outcomes.get(random.nextInt(3) == 0 ? outcomes.size() - 1 : 0);
    return referral.reported(
        state,
        state == State.COMPLETED ? null : outcome.words(),
        List.of(),
        Feedback.of(List.of(outcome.item(at.atZone(ZoneOffset.UTC)))),
        Visit.NONE,
        at);
  }
}
