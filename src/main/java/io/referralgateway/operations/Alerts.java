package io.referralgateway.operations;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import com.google.common.collect.Sets;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.config.OperationsSettings;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.AlertStore;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * What needs a person now. An alert names partners and counts, and never a patient, since it goes
 * by ordinary e-mail.
 */
@Component
public final class Alerts {
  /**
   * One thing that is wrong.
   *
   * @param name the same for as long as it lasts
   * @param page where the console shows it
   */
  public record Alert(String name, String text, String page) {}

  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.monitor.Alerts");

  private final Settings settings;
  private final PartnerDirectory directory;
  private final PartnerHealth health;
  private final CertificateExpiries expiries;
  private final HeldStore held;
  private final Database database;
  private final AlertStore store;
  private final Mailer mailer;
  private final PollStore polls;

  Alerts(
      Setup setup,
      PartnerHealth health,
      CertificateExpiries expiries,
      HeldStore held,
      Database database,
      AlertStore store,
      Mailer mailer,
      PollStore polls) {
    this.polls = polls;
    this.settings = setup.settings();
    this.directory = setup.directory();
    this.health = health;
    this.expiries = expiries;
    this.held = held;
    this.database = database;
    this.store = store;
    this.mailer = mailer;
  }

  public List<Alert> current(List<PartnerHealth.Status> partners) {
    Instant now = Instant.now();
    OperationsSettings.Alerts limits = settings.alerts();
    List<Alert> alerts = new ArrayList<>();
    for (PartnerHealth.Status standing : partners) {
      String id = standing.partner().id();
      Statistics.Traffic traffic = standing.traffic();
      if (standing.unanswered() > 0) {
        alerts.add(
            new Alert(
                "overdue " + id,
                "%s has left %s unanswered for more than %s."
                    .formatted(
                        standing.partner().name(),
                        NumberWords.count(standing.unanswered(), "referral", "referrals"),
                        NumberWords.duration(standing.partner().settings().answerWithin())),
                "/console/referrals?state=overdue&partner=" + id));
      }
      if (standing.quiet() > 0) {
        alerts.add(
            new Alert(
                "quiet " + id,
                "%s has accepted %s and reported nothing for more than %s."
                    .formatted(
                        standing.partner().name(),
                        NumberWords.count(standing.quiet(), "referral", "referrals"),
                        NumberWords.duration(standing.partner().settings().reportWithin())),
                "/console/referrals?state=overdue&partner=" + id));
      }
      Instant oldest = requireNonNullElse(traffic.oldestWaiting(), now);
      if (traffic.backlog() >= limits.backlog()
          || (traffic.pausedSince() == null && oldest.plus(limits.backlogAge()).isBefore(now))) {
        alerts.add(
            new Alert(
                "backlog " + id,
                "%s has %s waiting, the oldest for %s."
                    .formatted(
                        standing.partner().name(),
                        NumberWords.count(traffic.backlog(), "delivery", "deliveries"),
                        NumberWords.duration(Duration.between(oldest, now))),
                "/console/held?partner=" + id));
      }
    }
    polls.failures().stream()
        .filter(failure -> lasts(failure, now))
        .map(failure -> pollAlert(failure, now))
        .forEach(alerts::add);
    int waiting = held.waitingForAPerson();
    if (waiting > 0) {
      alerts.add(
          new Alert(
              "held",
              NumberWords.count(waiting, "item waits", "items wait") + " for a person.",
              "/console/held"));
    }
    for (CertificateExpiries.Expiry expiry : expiries.all()) {
      if (expiry.at().isBefore(now.plus(limits.certificates()))) {
        alerts.add(
            new Alert(
                "expiry " + Digest.of(expiry.setting(), expiry.certificate()),
                "In %s, %s %s on %s."
                    .formatted(
                        expiry.setting(),
                        expiry.certificate(),
                        expiry.at().isBefore(now) ? "expired" : "expires",
                        expiry.at().atOffset(ZoneOffset.UTC).toLocalDate()),
                "/console"));
      }
    }
    return alerts;
  }

  /** A single failure raises no alert, since the next poll may succeed. */
  private static boolean lasts(PollStore.Failure failure, Instant now) {
    return failure.tries() > 1 || failure.since().plus(Duration.ofMinutes(2)).isBefore(now);
  }

  private Alert pollAlert(PollStore.Failure failure, Instant now) {
    String source =
        directory
            .byId(failure.partner())
            .map(partner -> "The server of " + partner.name())
            .orElse("The HISP's mailbox");
    return new Alert(
        "poll " + failure.partner(),
        "%s has not been read for %s, because %s."
            .formatted(
                source,
                NumberWords.duration(Duration.between(failure.since(), now)),
                failure.reason()),
        "/console/held?kind=polling");
  }

  /**
   * Mails, as one, the alerts that are new or have lasted since their last mail. If that fails, the
   * next check tries again.
   */
  public synchronized void mail() {
    if (settings.alerts().to().isEmpty()) {
      return;
    }
    Instant now = Instant.now();
    List<Alert> alerts = current(health.all());
    Map<String, Instant> mailed = store.mailed();
    List<Alert> due =
        alerts.stream()
            .filter(
                alert ->
                    mailed
                        .getOrDefault(alert.name(), Instant.EPOCH)
                        .plus(settings.alerts().repeat())
                        .isBefore(now))
            .toList();
    try {
      if (!due.isEmpty()) {
        mailer.send(
            settings.alerts().to(),
            "Referral Gateway: " + NumberWords.count(due.size(), "alert", "alerts"),
            due.stream()
                .map(
                    alert ->
                        alert.text()
                            + settings.baseUrl().map(base -> "\n" + base + alert.page()).orElse(""))
                .collect(joining("\n\n", "", "\n")));
      }
    } catch (MailException e) {
      LOG.warn(
          "The server of gateway.mail did not take an alert: {}",
          Throwables.getRootCause(e).getMessage());
      return;
    }
    Set<String> ended =
        Sets.difference(
            mailed.keySet(), alerts.stream().map(Alert::name).collect(Collectors.toSet()));
    database.run(
        () -> {
          due.forEach(alert -> store.save(alert.name(), now));
          ended.forEach(store::remove);
        });
  }
}
