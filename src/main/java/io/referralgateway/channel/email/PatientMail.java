package io.referralgateway.channel.email;

import io.referralgateway.channel.PatientChannel;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.notice.PatientNotices;
import io.referralgateway.partner.Partner;
import java.util.List;
import org.apache.camel.Variable;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/** Sends a notice to a patient by e-mail. */
@Component
public final class PatientMail extends PatientChannel {

  private final Mailer mailer;

  PatientMail(PatientNotices notices, Mailer mailer) {
    super(notices, Partner.PATIENTS_BY_EMAIL, "send-patient-email");
    this.mailer = mailer;
  }

  public void send(@Variable("attempt") DeliveryAttempt attempt) {
    PatientNotices.Written notice = written(attempt);
    try {
      mailer.send(List.of(notice.address()), notice.subject(), notice.text());
    } catch (MailException e) {
      throw Mailer.failure(e);
    }
  }
}
