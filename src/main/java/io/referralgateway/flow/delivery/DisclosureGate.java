package io.referralgateway.flow.delivery;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.privacy.ConsentCheck;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerListings;
import io.referralgateway.partner.disclosure.Disclosure;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.referral.need.PartLinks;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.referral.privacy.ConsentTerms;
import io.referralgateway.referral.privacy.Disclosed;
import io.referralgateway.referral.privacy.Notices;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.directory.NamedListingStore;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Consent;
import org.springframework.stereotype.Component;

/**
 * Decides what a partner may have of a referral. Every message, hosted resource, page, download and
 * notice for a partner is made from what this gives.
 */
@Component
public final class DisclosureGate {
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;
  private final PartnerDirectory directory;
  private final Setup setup;
  private final NamedListingStore listings;
  private final ConsentCheck consents;
  private final DisclosureStore disclosures;

  DisclosureGate(
      ReferralStore referrals,
      DeliveryStore deliveries,
      NamedListingStore listings,
      ConsentCheck consents,
      DisclosureStore disclosures,
      Setup setup) {
    this.consents = consents;
    this.disclosures = disclosures;
    this.listings = listings;
    this.setup = setup;

    this.referrals = referrals;
    this.deliveries = deliveries;
    this.directory = setup.directory();
  }

  /** The referral with only what this delivery may disclose. */
  public Referral contentOf(Delivery delivery) {
    return contentOf(delivery, new Remarks());
  }

  /**
   * As above. The remarks tell the operator what is withheld, and what the recipient's programme
   * lacks.
   */
  public Referral contentOf(Delivery delivery, Remarks remarks) {
    Referral then = referrals.asOf(delivery.referralId(), delivery.step()).orElseThrow();
    if (delivery.party() == Party.REFERRER) {
      return setup.part2Notice().onReports(withBounced(then));
    }
    if (then.lastStep().kind().bringsRequest()) {
      return disclosed(delivery.partner(), then, remarks);
    }
    // A cancellation, or a repeat after a change of format, carries the request that the recipient
    // already has, and never a change that was held back.
    Referral given = requestGiven(then).orElseThrow();
    Referral repeated =
        cut(then, given, referrals.byId(then.id()).orElseThrow())
            .orElseGet(
                () ->
                    disclosed(
                        delivery.partner(),
                        then.withRequest(
                            lacksConsent(then, delivery.partner(), Instant.now())
                                ? given
                                    .request()
                                    .withContent(given.request().content().withoutClinicalData())
                                : given.request()),
                        remarks));
    return then.lastStep().kind() == Step.Kind.PATIENT_ANSWERED
        ? Notices.add(repeated, then.lastStep().notes())
        : repeated;
  }

  /**
   * Within the commit that stores what has been written of {@code given}, which is before any of it
   * leaves.
   */
  public void record(Delivery delivery, Referral given) {
    boolean whole =
        directory.byId(delivery.partner()).filter(Partner::receivesMinimum).isEmpty()
            || given.request().content().has(Consent.class);
    disclosures.sent(
        delivery,
        delivery.party() == Party.REFERRER
            ? Disclosed.toReferrer(given)
            : Disclosed.toRecipient(
                given,
                ConsentTerms.of(
                    whole ? given : referrals.asOf(given.id(), delivery.step()).orElseThrow())));
  }

  /**
   * What is left for a recipient that has got this step, if the consent no longer covers that. It
   * has the whole history.
   */
  public Optional<Referral> cutSince(String id, int step) {
    return referrals
        .byId(id)
        .flatMap(
            latest ->
                referrals
                    .asOf(id, step)
                    .flatMap(this::lastRequest)
                    .flatMap(given -> cut(latest, given, latest)));
  }

  /** When the referral's present consent ends, if it does. */
  public Optional<Instant> consentEnd(String id) {
    return referrals.byId(id).map(ConsentTerms::of).flatMap(ConsentTerms::end);
  }

  private Optional<Referral> cut(Referral history, Referral given, Referral latest) {
    return consents
        .gapSince(given, latest, Instant.now())
        .map(
            gap ->
                Notices.add(
                    disclosed(
                        requireNonNull(latest.recipient()),
                        Notices.bare(history.withRequest(given.request())),
                        new Remarks()),
                    List.of(gap.notice())));
  }

  private Optional<Referral> lastRequest(Referral shown) {
    return shown.lastStep().kind().bringsRequest() ? Optional.of(shown) : requestGiven(shown);
  }

  private Referral disclosed(String recipient, Referral referral, Remarks remarks) {
    Partner reader = directory.byId(recipient).orElseThrow();
    Referral given =
        setup
            .disclosureTo(reader)
            .of(
                PartnerListings.tiedTo(reader)
                    .map(
                        tied ->
                            referral.withRequest(listings.of(referral).addTo(referral.request())))
                    .orElse(referral),
                remarks);
    return reader.fhir().isPresent()
        ? passedOnAs(referral).map(first -> PartLinks.add(given, first)).orElse(given)
        : given;
  }

  private Optional<Referral> passedOnAs(Referral onward) {
    return referrals
        .links()
        .firstOrigin(onward.id())
        .filter(origin -> origin.kind() == Origin.Kind.PASSED_ON)
        .flatMap(origin -> referrals.byId(origin.referralId()));
  }

  private Disclosure disclosureTo(String recipient) {
    return setup.disclosureTo(directory.byId(recipient).orElseThrow());
  }

  /**
   * The referral with the request that a delivery to its recipient has, before anything is taken
   * out.
   */
  private Referral dueIn(Delivery delivery) {
    Referral then = referrals.asOf(delivery.referralId(), delivery.step()).orElseThrow();
    return then.withRequest(lastRequest(then).orElse(then).request());
  }

  /**
   * The referral as its recipient's staff may see it: with the whole history, and the request that
   * has reached them. Empty for another's referral, and for one that is still held.
   */
  public Optional<Referral> shownTo(String recipient, String id) {
    return directory
        .byId(recipient)
        .flatMap(known -> referrals.shownStep(recipient, id))
        .flatMap(step -> referrals.asOf(id, step))
        .flatMap(this::lastRequest)
        .flatMap(
            given ->
                referrals
                    .byId(id)
                    .map(
                        now ->
                            cut(now, given, now)
                                .orElseGet(
                                    () ->
                                        disclosed(
                                            recipient,
                                            now.withRequest(given.request()),
                                            new Remarks()))));
  }

  /**
   * The referral as the staff of a desk may see it. A referrer sees what it sent, and all that has
   * been reported.
   */
  public Optional<Referral> shownAt(Desk desk, String id) {
    return desk.isSent()
        ? directory
            .byId(desk.partner())
            .flatMap(known -> referrals.byId(id))
            .filter(found -> found.referrer().equals(desk.partner()))
            .map(this::shownToReferrer)
        : shownTo(desk.partner(), id);
  }

  /** What a partner has passed on is the first referrer's data, and shrinks with that. */
  private Referral shownToReferrer(Referral sent) {
    boolean cutOff =
        passedOnAs(sent)
            .filter(first -> consents.isCutOffSince(first, sent, Instant.now()))
            .isPresent();
    Referral shown = setup.part2Notice().onRequest(cutOff ? Notices.bare(sent) : sent, sent);
    return cutOff ? Notices.add(shown, List.of(ConsentGap.WITHDRAWN.notice())) : shown;
  }

  /**
   * Why nothing more of a referral goes to its recipient, for its referrer or an operator to read.
   */
  public Optional<ConsentGap> gapIn(String id) {
    return referrals.byId(id).flatMap(referral -> consents.gapIn(referral, Instant.now()));
  }

  /** What a referrer has itself sent under this number. */
  public List<Referral> sentBy(String referrer, PlacerId number) {
    return referrals.byPlacerId(number, Party.REFERRER, referrer);
  }

  /** The last step of a referral at a desk that its staff can know of. */
  public int lastStepAt(Desk desk, Referral shown) {
    return desk.isSent()
        ? shown.lastStep().number()
        : referrals.shownStep(desk.partner(), shown.id()).orElse(0);
  }

  /** The steps with which a request, or a change of it, has come to a desk. */
  public List<Integer> requestStepsAt(Desk desk, Referral shown) {
    Stream<Integer> steps =
        desk.isSent()
            ? shown.history().stream().map(Step::number)
            : deliveries.ofReferral(shown.id()).stream()
                .filter(
                    each ->
                        SupersedingRules.isToRecipient(each)
                            && each.status() == Delivery.Status.DELIVERED)
                .map(Delivery::step);
    return steps
        .filter(
            step ->
                step <= shown.history().size()
                    && shown.history().get(step - 1).kind().bringsRequest())
        .distinct()
        .toList();
  }

  /**
   * The referral as of one of those steps. Empty if the referrer has since labelled something
   * restricted, since an earlier request may have that without its label, and while the consent is
   * gone.
   */
  public Optional<Referral> earlierAt(Desk desk, Referral shown, int step) {
    Optional<Referral> then =
        referrals.asOf(shown.id(), step).filter(unused -> Notices.ofGap(shown).isEmpty());
    if (desk.isSent()) {
      return then;
    }
    boolean restricted =
        directory.byId(desk.partner()).filter(Partner::receivesMinimum).isPresent()
            && SecurityLabels.isRestricted(referrals.byId(shown.id()).orElseThrow().labels());
    return then.filter(unused -> !restricted)
        .map(found -> disclosed(desk.partner(), found, new Remarks()));
  }

  /**
   * The other referrals that this partner has made of the same request, at first or second hand.
   */
  public List<Referral> madeFrom(String partner, Origin origin) {
    return referrals.links().triesFrom(origin).stream()
        .filter(id -> !id.equals(origin.referralId()))
        .flatMap(id -> shownAt(Desk.sent(partner), id).stream())
        .toList();
  }

  /**
   * What a recipient would get of a referral that is not made yet.
   *
   * @throws Refusal if it would be held
   */
  public Referral preview(Referral planned) {
    Disclosure disclosure = disclosureTo(requireNonNull(planned.recipient()));
    boolean refuses = ConsentTerms.of(planned).refuses(Instant.now());
    if (refuses || lacksConsent(planned, planned.recipient(), Instant.now())) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT,
          "it needs the person's consent, and the referral has "
              + (refuses ? "a refusal" : "none in force"));
    }
    if (disclosure.reasonToWithhold(planned).isPresent()) {
      throw new Refusal(
          Refusal.Kind.FORBIDDEN_RECIPIENT, "it is not set to get what is labelled restricted");
    }
    return disclosure.of(planned, new Remarks());
  }

  /** Where each need of a referral stands. One that has lost its consent has none to show. */
  public NeedStandings needsOf(Referral shown) {
    return Notices.ofGap(shown).isPresent()
        ? new NeedStandings(shown.upTo(1), List.of(), Map.of())
        : referrals.standings(shown);
  }

  /** What a referrer has made a referral from. Its recipient does not learn of that. */
  public Optional<Origin> originAt(Desk desk, Referral shown) {
    return referrals.links().originOf(shown.id()).filter(unused -> desk.isSent());
  }

  /**
   * Whether later events have made the delivery needless. Writers ask here, since they may not read
   * the current referral.
   */
  public boolean isOvertaken(Delivery delivery) {
    return SupersedingRules.isOvertaken(
        delivery, referrals.byId(delivery.referralId()).orElseThrow());
  }

  /** Whether the recipient has had nothing of this referral, so that there is nothing to cancel. */
  boolean cancelsNothing(Delivery delivery, Referral referral) {
    return SupersedingRules.isToRecipient(delivery)
        && isCancellation(delivery, referral)
        && requestGiven(referral).isEmpty();
  }

  /**
   * Why the delivery may not go now, if it may not. The configuration may have changed since the
   * intake, and the patient may have withdrawn the consent that an earlier request still has.
   */
  Optional<String> reasonToWithhold(Delivery delivery, Referral latest, Instant now) {
    if (!SupersedingRules.isToRecipient(delivery)) {
      return Optional.empty();
    }
    Step.Kind kind = latest.upTo(delivery.step()).lastStep().kind();
    if (kind == Step.Kind.CONSENT_WITHDRAWN) {
      // A recipient that has had nothing is told nothing, and the referral waits.
      return Optional.of(ConsentGap.WITHDRAWN.reason())
          .filter(unused -> requestGiven(latest.upTo(delivery.step())).isEmpty());
    }
    if (directory
        .byId(latest.referrer())
        .filter(referrer -> directory.mayRefer(referrer, delivery.partner()))
        .isEmpty()) {
      return Optional.of(
          (directory.standingOf(delivery.partner()) == Standing.LISTED
                  ? "gateway.partners.%s.refers-to no longer lists %s"
                  : "gateway.partners.%s.refers-to-directory is not set, and refers-to does not"
                      + " list %s")
              .formatted(latest.referrer(), delivery.partner()));
    }
    Optional<ConsentGap> gap =
        kind.bringsRequest()
            ? consents.gapForRequest(latest, delivery.step(), () -> dueIn(delivery), now)
            : Optional.empty();
    if (gap.isPresent()) {
      return gap.map(ConsentGap::reason);
    }
    // A cancellation goes whatever became of the consent: its withdrawal may be the very reason.
    boolean lacksConsent =
        !isCancellation(delivery, latest)
            && (lacksConsent(latest, delivery.partner(), now)
                || (delivery.step() != latest.revisingStep().number()
                    && lacksConsent(dueIn(delivery), delivery.partner(), now)));
    return lacksConsent
        ? Optional.of(
            "the referral has no consent in force, and gateway.partners.%s.requires-consent is set"
                .formatted(delivery.partner()))
        : directory
            .byId(delivery.partner())
            .filter(recipient -> recipient.receivesMinimum() && !isCancellation(delivery, latest))
            // A label that a later change has added holds for the request that still waits.
            .flatMap(
                recipient ->
                    Stream.of(latest, dueIn(delivery))
                        .flatMap(
                            each -> setup.disclosureTo(recipient).reasonToWithhold(each).stream())
                        .findFirst());
  }

  private boolean lacksConsent(Referral referral, String recipient, Instant now) {
    return directory
            .byId(recipient)
            .filter(partner -> partner.receiving().requiresConsent())
            .isPresent()
        && !referral.request().content().hasConsent(now);
  }

  private static boolean isCancellation(Delivery delivery, Referral referral) {
    return referral.upTo(delivery.step()).cancels();
  }

  /**
   * The referral as of the last request that was written for the recipient. One that has answered
   * has at least the first.
   */
  private Optional<Referral> requestGiven(Referral referral) {
    return deliveries.ofReferral(referral.id()).stream()
        .filter(
            each ->
                SupersedingRules.isToRecipient(each)
                    && each.step() <= referral.lastStep().number()
                    && referral.history().get(each.step() - 1).kind().bringsRequest())
        .filter(each -> each.written() || each.status() == Delivery.Status.DELIVERED)
        .map(Delivery::step)
        .max(Comparator.naturalOrder())
        .or(() -> Optional.of(1).filter(first -> referral.hasStep(Step.Kind.REPORTED)))
        .flatMap(step -> referrals.asOf(referral.id(), step));
  }

  /**
   * A status mail that has bounced does not block the next one, so the next one has to carry its
   * notes and reports.
   */
  private Referral withBounced(Referral referral) {
    List<Step> missed = new ArrayList<>();
    for (Delivery each : deliveries.ofReferral(referral.id())) {
      if (each.party() == Party.REFERRER
          && each.kind() == Delivery.Kind.CONTENT
          && each.step() < referral.lastStep().number()) {
        if (each.status() == Delivery.Status.HELD) {
          missed.add(referral.history().get(each.step() - 1));
        } else if (each.status() == Delivery.Status.DELIVERED) {
          missed.clear();
        }
      }
    }
    return missed.isEmpty() ? referral : referral.withNotesOf(missed);
  }
}
