package io.referralgateway.channel.email;

import com.google.common.base.Throwables;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Step;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.hosted.HostedStore;
import java.util.List;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * Tells a hosted partner, or the staff of an inbox, that there is something to read. The e-mail
 * holds a link and no patient data.
 */
@Component
public final class EmailNotifier {
  private final Settings settings;
  private final HostedStore hosted;
  private final DisclosureGate gate;
  private final Mailer mailer;

  EmailNotifier(Setup setup, HostedStore hosted, DisclosureGate gate, Mailer mailer) {
    this.settings = setup.settings();
    this.hosted = hosted;
    this.gate = gate;
    this.mailer = mailer;
  }

  public void send(DeliveryAttempt attempt) {
    Delivery delivery = attempt.delivery();
    String staff = attempt.partner().staff().inboxEmail();
    String software =
        attempt.partner().fhir().map(PartnerSettings.FhirLink::notifyEmail).orElse(null);
    try {
      if (staff != null && delivery.party() == Party.RECIPIENT) {
        Step.Kind kind = gate.contentOf(delivery).lastStep().kind();
        mailer.send(
            List.of(staff),
            switch (kind) {
              case CONSENT_WITHDRAWN -> "Consent withdrawn for a referral";
              case CHANGED -> "A referral has changed";
              case CANCELLATION_ASKED -> "A referral is being cancelled";
              default -> "You have a new referral";
            },
            invitation("/inbox/" + delivery.referralId()));
      }
      boolean madeByStaff =
          delivery.party() == Party.REFERRER
              && gate.contentOf(delivery).request().format() == Format.FORM;
      if (staff != null && madeByStaff) {
        mailer.send(
            List.of(staff),
            "There is news of a referral that you made",
            invitation("/inbox/sent/" + delivery.referralId()));
      }
      if (software != null && !madeByStaff) {
        mailer.send(
            List.of(software),
            "A referral is new or has changed",
            "Read it with your referral software:\n"
                + settings.fhirBase().orElseThrow()
                + "/Task/"
                + hosted.task(delivery.partner(), delivery.referralId()).orElseThrow().getIdPart()
                + "\n");
      }
    } catch (MailException e) {
      throw new DeliveryFailure(
          Consequence.RETRY_UNKNOWN,
          "the server of gateway.mail did not take the e-mail",
          String.valueOf(Throwables.getRootCause(e).getMessage()));
    }
  }

  private String invitation(String path) {
    return "Sign in to read it:\n" + settings.baseUrl().orElseThrow() + path + "\n";
  }
}
