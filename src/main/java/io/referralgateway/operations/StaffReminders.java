package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Desk;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.ReminderStore;
import io.referralgateway.store.referral.ScreeningStore;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * Mails a partner's staff what they would otherwise learn only by signing in. The mail has counts
 * and links, and no patient data.
 */
@Component
public final class StaffReminders {
  private static final Logger LOG = LoggerFactory.getLogger(StaffReminders.class);
  private static final Duration DAILY = Duration.ofDays(1);

  private final Setup setup;
  private final PartnerHealth health;
  private final Database database;
  private final ReminderStore reminders;
  private final Mailer mailer;
  private final ScreeningStore screenings;

  StaffReminders(
      Setup setup,
      PartnerHealth health,
      Database database,
      ReminderStore reminders,
      Mailer mailer,
      ScreeningStore screenings) {
    this.screenings = screenings;
    this.setup = setup;
    this.health = health;
    this.database = database;
    this.reminders = reminders;
    this.mailer = mailer;
  }

  /**
   * What could not be delivered is told at once, and what is overdue once a day. If a mail fails,
   * the next check tries again.
   */
  public synchronized void mail() {
    List<Partner> mailed =
        setup.directory().all().stream()
            .filter(partner -> partner.staff().inboxEmail() != null)
            .toList();
    for (PartnerHealth.Status standing : health.of(mailed)) {
      Partner partner = standing.partner();
      try {
        remind(partner, requireNonNull(partner.staff().inboxEmail()), standing.overdue());
      } catch (MailException e) {
        LOG.warn(
            "The server of gateway.mail did not take a reminder for {}: {}",
            partner.id(),
            Throwables.getRootCause(e).getMessage());
      }
    }
  }

  private void remind(Partner partner, String address, int overdue) {
    Instant now = Instant.now();
    Instant last = reminders.mailedAt(partner.id());
    int answers = reminders.undelivered(Desk.received(partner.id()), last, now);
    int requests = reminders.undelivered(Desk.sent(partner.id()), last, now);

    int screened = screenings.waiting(new TimeSpan(last, now)).getOrDefault(partner.id(), 0);
    if (answers + requests + screened == 0 && (overdue == 0 || last.plus(DAILY).isAfter(now))) {
      return;
    }
    mailer.send(
        List.of(address),
        "Your referrals need attention",
        Texts.join(
                "\n\n",
                paragraph(
                    answers, "Your answer on %s was refused or could not be delivered.", "/inbox"),
                paragraph(
                    requests,
                    "What you sent on %s was refused or could not be delivered.",
                    "/inbox/sent"),
                screened == 0
                    ? ""
                    : NumberWords.count(screened, "new screening waits", "new screenings wait")
                        + " for you.\n"
                        + setup.settings().baseUrl().orElseThrow()
                        + "/inbox/screenings",
                paragraph(overdue, "An answer or a report from you is overdue on %s.", "/inbox"))
            + "\n");
    database.run(() -> reminders.save(partner.id(), now));
  }

  private String paragraph(int count, String sentence, String page) {
    return count == 0
        ? ""
        : sentence.formatted(NumberWords.count(count, "referral", "referrals"))
            + "\n"
            + setup.settings().baseUrl().orElseThrow()
            + page;
  }
}
