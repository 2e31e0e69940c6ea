package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.direct.payload.KnownReferrals;
import io.referralgateway.format.direct.payload.MailInterpreter;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.message.StoredMessage;
import io.referralgateway.store.referral.ReferralStore;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Reads a checked mail as a referral's event. */
@Component
public final class MailReceiver implements StoredMessageReader {
  private final Setup setup;
  private final ReferralStore referrals;
  private final DeliveryStore deliveries;

  private final Correlator correlator;
  private final MailSecurityCheck security;

  MailReceiver(
      Setup setup,
      ReferralStore referrals,
      DeliveryStore deliveries,
      Correlator correlator,
      MailSecurityCheck security) {
    this.security = security;
    this.correlator = correlator;
    this.setup = setup;
    this.referrals = referrals;
    this.deliveries = deliveries;
  }

  public Submission read(CheckedMail checked) {
    return readFor(checked, null);
  }

  @Override
  public Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen) {
    if (message.format() != Format.MIME || message.origin().startsWith(DirectLink.Via.XDR.name())) {
      return Optional.empty();
    }
    CheckedMail checked = security.check(MailInput.stored(message.body(), message.origin()));
    if (checked.headers().isReport()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT, "this is an MDN or a DSN, and what it said may no longer hold");
    }
    return Optional.of(readFor(checked, chosen));
  }

  private Submission readFor(CheckedMail checked, @Nullable Referral chosen) {
    return new MailSubmission(checked, eventOf(checked, chosen), setup);
  }

  /** What it means, for the referral that a person may have chosen. */
  public Supplier<ReferralEvent> eventOf(CheckedMail checked, @Nullable Referral chosen) {
    return DeferredFailure.of(
        () -> chosen == null ? event(checked, null) : event(checked, chosen).about(chosen));
  }

  private ReferralEvent event(CheckedMail checked, @Nullable Referral chosen) {
    if (checked.refusal() != null) {
      throw checked.refusal();
    }
    Partner sender = requireNonNull(checked.sender());
    List<Partner> named =
        checked.own().stream()
            .flatMap(own -> setup.directory().answeringTo(own).stream())
            .filter(partner -> !partner.equals(sender))
            .distinct()
            .toList();
    if (named.size() > 1) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "To",
          "the mail names %d recipients, and a referral has one; send each its own"
              .formatted(named.size()));
    }
    String own =
        checked.own().stream()
            .filter(address -> named.isEmpty() || named.get(0).answersTo(address))
            .findFirst()
            .orElseThrow();
    return new MailInterpreter(
            requireNonNull(checked.mail()),
            own,
            sender,
            setup.payloadContext(),
            new ReferralsOfSender(sender.id(), chosen),
            checked.remarks())
        .event();
  }

  private final class ReferralsOfSender implements KnownReferrals {
    private final String partner;

    private final @Nullable Referral chosen;

    ReferralsOfSender(String partner, @Nullable Referral chosen) {
      this.chosen = chosen;
      this.partner = partner;
    }

    @Override
    public List<Referral> named(
        @Nullable String id, List<PlacerId> placerIds, List<String> messageIds) {
      Stream<String> ids =
          Stream.concat(
              Stream.ofNullable(id),
              messageIds.stream()
                  .flatMap(each -> deliveries.byMessageId(partner, each).stream())
                  .map(Delivery::referralId));
      List<Referral> byId =
          ids.distinct()
              .flatMap(each -> referrals.byId(each).stream())
              .filter(referral -> partner.equals(referral.recipient()))
              .toList();
      List<Referral> byNumber =
          placerIds.stream()
              .flatMap(each -> correlator.receivedBy(partner, each).stream())
              .distinct()
              .toList();
      List<Referral> byBoth = byNumber.stream().filter(byId::contains).toList();
      return narrowed(
          byBoth.isEmpty() ? Stream.concat(byNumber.stream(), byId.stream()).toList() : byBoth);
    }

    @Override
    public List<Referral> openFor(Patient patient) {
      return narrowed(referrals.openFor(partner, patient));
    }

    @Override
    public boolean isItsOwn(String taskId, @Nullable PlacerId placerId) {
      if (chosen != null) {
        return partner.equals(chosen.referrer());
      }
      return placerId != null
          && !correlator.sentBy(partner, placerId).isEmpty()
          && correlator.roleOf(partner, taskId, placerId, false) == Party.REFERRER;
    }

    private List<Referral> narrowed(List<Referral> fitting) {
      return chosen != null && partner.equals(chosen.recipient()) ? List.of(chosen) : fitting;
    }
  }
}
