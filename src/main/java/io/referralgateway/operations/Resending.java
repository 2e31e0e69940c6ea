package io.referralgateway.operations;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.StoredPayloadFormat;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.store.patient.DisclosureStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import org.apache.commons.lang3.Strings;
import org.springframework.stereotype.Component;

/**
 * Sends a delivered message again, for a partner that has lost it. The later messages to that party
 * follow it, so that the partner does not end on an old state. Each passes the disclosure gate
 * again.
 */
@Component
public final class Resending {
  private final Database database;
  private final PartnerDirectory directory;
  private final DeliveryStore deliveries;
  private final ReferralStore referrals;
  private final PartnerFormatChanges changes;
  private final AuditTrail audit;
  private final DisclosureGate gate;
  private final DisclosureStore disclosures;

  Resending(
      Database database,
      PartnerDirectory directory,
      DeliveryStore deliveries,
      ReferralStore referrals,
      PartnerFormatChanges changes,
      AuditTrail audit,
      DisclosureGate gate,
      DisclosureStore disclosures) {
    this.gate = gate;
    this.disclosures = disclosures;
    this.database = database;
    this.directory = directory;
    this.deliveries = deliveries;
    this.referrals = referrals;
    this.changes = changes;
    this.audit = audit;
  }

  /** False for what a partner reads on the gateway, where there is nothing to lose. */
  public boolean isPossible(Delivery delivery) {
    return delivery.kind() == Delivery.Kind.CONTENT
        && delivery.status() == Delivery.Status.DELIVERED
        && delivery.written()
        && directory
            .byId(delivery.partner())
            .filter(
                partner ->
                    switch (formatFor(delivery, partner)) {
                      case FORM, SPREADSHEET -> false;
                      case JSON -> partner.hasJsonAddress();
                      case FHIR -> exchangeOf(partner) != PartnerSettings.Exchange.HOSTED;
                      case HL7V2, MIME -> true;
                    })
            .isPresent();
  }

  /**
   * Gives the ids of the new deliveries. {@code known} is how many deliveries of the referral the
   * administrator has seen sent again. If there have been more since, there is no new one.
   */
  public List<String> resend(String actor, String id, boolean anew, int known) {
    return database.write(
        () -> {
          Delivery first =
              deliveries
                  .byId(id)
                  .filter(this::isPossible)
                  .orElseThrow(
                      () ->
                          new Refusal(
                              Refusal.Kind.UNKNOWN_REFERRAL,
                              "only a request or a status update that was sent and delivered can be"
                                  + " sent again"));
          if (countResent(first.referralId()) > known) {
            return List.of();
          }
          Partner partner = directory.byId(first.partner()).orElseThrow();
          List<Delivery> all =
              deliveries.ofReferral(first.referralId()).stream()
                  .filter(
                      each -> each.kind() == Delivery.Kind.CONTENT && each.party() == first.party())
                  .toList();
          require(
              all.stream().allMatch(each -> each.status().hasEnded()),
              "another message of this referral to that partner is still open or held; deal with"
                  + " that one first");
          Map<Integer, Delivery> byStep = new TreeMap<>();
          all.stream()
              .filter(
                  each -> each.status() == Delivery.Status.DELIVERED && each.step() > first.step())
              .forEach(each -> byStep.put(each.step(), each));
          byStep.put(first.step(), first);
          audit.changed(
              actor,
              "had delivery " + id + " sent again, " + (anew ? "written anew" : "as it was"),
              first.referralId());
          return add(List.copyOf(byStep.values()), partner, anew).stream()
              .map(Delivery::id)
              .toList();
        });
  }

  public int countResent(String referralId) {
    return (int) deliveries.ofReferral(referralId).stream().filter(Delivery::resent).count();
  }

  private List<Delivery> add(List<Delivery> originals, Partner partner, boolean anew) {
    Delivery last = originals.get(originals.size() - 1);
    Format format = formatFor(last, partner);
    require(
        anew || format != Format.FHIR || !exchangeOf(partner).writesToItsServer(),
        "a transaction is merged with the Task on the partner's server, so it can only be written"
            + " anew");
    if (anew && format == Format.FHIR) {
      // Writing also hosts the Task, which must not go back to an earlier step.
      Referral referral = referrals.byId(last.referralId()).orElseThrow();
      int reported =
          referral.history().stream()
              .filter(step -> step.kind() == Step.Kind.REPORTED)
              .mapToInt(Step::number)
              .max()
              .orElse(0);
      return List.of(
          deliveries.addResent(
              last,
              Math.max(last.step(), last.party() == Party.RECIPIENT ? reported : 0),
              Instant.now()));
    }
    return originals.stream()
        .map(
            original ->
                anew
                    ? deliveries.addResent(original, original.step(), Instant.now())
                    : copy(original, partner, format))
        .toList();
  }

  private Delivery copy(Delivery original, Partner partner, Format format) {
    require(
        original.party() == Party.REFERRER
            || !changes.receivesOtherSince(
                partner, requireNonNullElse(original.startedAt(), original.changedAt())),
        "what this partner receives has changed since the message was written, so it can only be"
            + " written anew");
    require(
        original.party() == Party.REFERRER
            || gate.cutSince(original.referralId(), original.step()).isEmpty(),
        "the patient's consent no longer covers what was sent, so it can only be written anew");
    Bytes payload =
        deliveries
            .payload(original.id())
            .filter(written -> StoredPayloadFormat.of(written) == format)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.CONFLICT,
                        "the partner's format has changed since the message was written, so it can"
                            + " only be written anew"));
    Delivery copy = deliveries.addResent(original, original.step(), Instant.now());
    Optional<String> messageId = deliveries.messageId(original.id());
    if (format == Format.MIME && !SoapEntity.looksLike(payload.array())) {
      // A HISP reports on each Message-ID only once.
      String earlier = MailHeaders.of(payload.array()).messageId();
      messageId = Optional.of("<" + copy.id() + earlier.substring(earlier.indexOf('@')));
      payload =
          new Bytes(
              Strings.CS
                  .replaceOnce(new String(payload.array(), ISO_8859_1), earlier, messageId.get())
                  .getBytes(ISO_8859_1));
    }
    deliveries.savePayload(
        copy.id(), payload, List.of("this repeats delivery " + original.id() + " as it was"));
    disclosures.sentAgain(original, copy);
    messageId.ifPresent(each -> deliveries.saveMessageId(copy.id(), each));
    return copy;
  }

  private Format formatFor(Delivery delivery, Partner partner) {
    return delivery.party() == Party.RECIPIENT
        ? partner.requestFormat()
        : partner.answeredIn(
            referrals.byId(delivery.referralId()).orElseThrow().request().format());
  }

  private static PartnerSettings.Exchange exchangeOf(Partner partner) {
    return partner
        .fhir()
        .map(PartnerSettings.FhirLink::exchange)
        .orElse(PartnerSettings.Exchange.HOSTED);
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new Refusal(Refusal.Kind.CONFLICT, otherwise);
    }
  }
}
