package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Intake;
import io.referralgateway.format.direct.mail.DeliveryReport;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.DeliveryStore;
import io.referralgateway.store.delivery.MdnStore;
import io.referralgateway.store.delivery.StepRecorder;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.Optional;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Applies an MDN or a DSN to the delivery that it is about. It moves no referral, but may make a
 * cancellation final.
 */
@Component
public final class DeliveryReportReceiver {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.intake.DeliveryReports");

  private final Setup setup;
  private final Database database;
  private final DeliveryStore deliveries;
  private final MdnStore mdns;
  private final MessageStore messages;
  private final StepRecorder stepRecorder;
  private final MailReceiver receiver;
  private final Intake intake;

  DeliveryReportReceiver(
      Setup setup,
      Database database,
      DeliveryStore deliveries,
      MdnStore mdns,
      MessageStore messages,
      StepRecorder stepRecorder,
      MailReceiver receiver,
      Intake intake) {
    this.setup = setup;
    this.database = database;
    this.deliveries = deliveries;
    this.mdns = mdns;
    this.messages = messages;
    this.stepRecorder = stepRecorder;
    this.receiver = receiver;
    this.intake = intake;
  }

  public CommitResult take(CheckedMail checked) {
    DeliveryReport report = requireNonNull(requireNonNull(checked.mail()).report());
    try {
      return database.write(
          () -> {
            Delivery delivery = subject(checked, report);
            apply(report, delivery, Instant.now());
            messages.saveReport(
                checked.incoming(), delivery, report.words(), MailSubmission.STORED);
            LOG.info(
                "Message {} is {}, of delivery {} to {}",
                checked.incoming().id(),
                report.words(),
                delivery.id(),
                delivery.partner());
            return new CommitResult(delivery.partner(), MailSubmission.STORED, null, null, false);
          });
    } catch (Refusal refusal) {
      return intake.commit(receiver.read(checked.refused(refusal)));
    }
  }

  /**
   * Finds the delivery that a report is about. A report of success must provably come from the
   * mail's recipient. A bounce comes unsigned from some server on the way, so it is trusted if it
   * knows the Message-ID. Only a bounce from the HISP can undo a confirmed delivery.
   */
  private Delivery subject(CheckedMail checked, DeliveryReport report) {
    Partner sender = checked.sender();
    Optional<Delivery> found =
        report.originalIds().stream().flatMap(id -> deliveries.byMailId(id).stream()).findFirst();
    String speaker =
        sender != null ? sender.id() : checked.via() == DirectLink.Via.HISP ? Partner.UNLISTED : "";
    boolean fromRecipient =
        found.filter(delivery -> delivery.partner().equals(speaker)).isPresent();
    boolean believed =
        found
            .filter(
                delivery ->
                    (report.isFailure() || !report.isMdn())
                        && (checked.via() == DirectLink.Via.HISP
                            || delivery.status() != Delivery.Status.DELIVERED
                            || !report.isFailure()))
            .isPresent();
    if (!fromRecipient && !believed) {
      throw checked.refusal() != null
              && (found.isPresent() || checked.via() == DirectLink.Via.ENDPOINT)
          ? checked.refusal()
          : new Refusal(
              Refusal.Kind.UNKNOWN_REFERRAL,
              "Original-Message-ID",
              "this is %s, and %s"
                  .formatted(
                      report.words(),
                      report.originalIds().isEmpty()
                          ? "it names no message"
                          : "the gateway sent its sender no message "
                              + report.originalIds().get(0)));
    }
    if (sender != null
        && report.isMdn()
        && !report.isFailure()
        && !report.recipient().isEmpty()
        && !sender.direct().orElseThrow().covers(report.recipient())) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Final-Recipient",
          "the MDN speaks for %s, which is no address of %s"
              .formatted(report.recipient(), sender.id()));
    }
    return found.orElseThrow();
  }

  private void apply(DeliveryReport report, Delivery delivery, Instant now) {
    MdnStore.Tracking tracking = mdns.of(delivery);
    Optional<Partner> partner = setup.directory().byId(delivery.partner());
    if (report.isFailure()) {
      fail(report, delivery, tracking, now);
    } else if (report.outcome() == DeliveryReport.Outcome.DISPATCHED) {
      stepRecorder.delivered(delivery, partner.filter(Partner::takesOrders).isPresent(), now);
    } else if (report.outcome() == DeliveryReport.Outcome.PROCESSED
        && tracking.mdn() != MdnStore.Mdn.FAILED) {
      mdns.set(delivery, MdnStore.Mdn.PROCESSED);
      partner
          .filter(
              known ->
                  known
                      .direct()
                      .filter(link -> link.confirm() != DirectLink.Confirmation.DISPATCHED)
                      .isPresent())
          .ifPresent(known -> stepRecorder.delivered(delivery, known.takesOrders(), now));
    }
  }

  private void fail(
      DeliveryReport report, Delivery delivery, MdnStore.Tracking tracking, Instant now) {
    String reason = "the mail drew " + report.words() + Texts.labelled(": ", report.detail());
    mdns.bounced(delivery);
    boolean open =
        delivery.status() == Delivery.Status.UNKNOWN
            || delivery.status() == Delivery.Status.PENDING;
    if (open
        && report.outcome() == DeliveryReport.Outcome.EXPIRED
        && Math.max(tracking.sends(), 1) < setup.settings().direct().mdnTries()) {
      if (delivery.kind() == Delivery.Kind.CONTENT) {
        deliveries.discardPayload(delivery.id());
      }
      deliveries.postpone(
          delivery.id(),
          Delivery.Status.PENDING,
          reason,
          now.plus(setup.settings().delivery().longestRetry()),
          now);
    } else {
      deliveries.reopenHeld(delivery.id(), reason, now);
      LOG.warn(
          "Delivery {} of referral {} to {} is held: the mail drew {}",
          delivery.id(),
          delivery.referralId(),
          delivery.partner(),
          report.words());
    }
  }
}
