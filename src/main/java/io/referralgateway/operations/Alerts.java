package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.OperationsSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.TimeSpan;
import io.referralgateway.store.message.RefusalStore;
import io.referralgateway.store.operations.ConfigFaultStore;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Statistics;
import io.referralgateway.store.referral.ScreeningStore;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.List;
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

  private static final int MOST_FAULTS = 5;
  private static final int MOST_NAMED = 5;
  private static final Duration SCREENING_WAITS = Duration.ofDays(7);

  private final Settings settings;
  private final PartnerDirectory directory;

  private final CertificateExpiries expiries;
  private final HeldStore held;
  private final ConfigFaultStore faults;
  private final PollStore polls;
  private final RefusalStore refusals;
  private final NodeAlerts ofNode;
  private final ScreeningStore screenings;

  Alerts(
      Setup setup,
      CertificateExpiries expiries,
      HeldStore held,
      ConfigFaultStore faults,
      PollStore polls,
      RefusalStore refusals,
      NodeAlerts ofNode,
      ScreeningStore screenings) {
    this.screenings = screenings;
    this.refusals = refusals;
    this.ofNode = ofNode;
    this.polls = polls;
    this.settings = setup.settings();
    this.directory = setup.directory();

    this.expiries = expiries;
    this.held = held;
    this.faults = faults;
  }

  public List<Alert> current(List<PartnerHealth.Status> partners) {
    Instant now = Instant.now();
    OperationsSettings.Alerts limits = settings.alerts();
    List<Alert> alerts = new ArrayList<>(ofNode.current());
    List<String> stalled =
        partners.stream()
            .filter(PartnerHealth.Status::stalled)
            .map(each -> each.partner().name())
            .toList();
    if (!stalled.isEmpty()) {
      alerts.add(
          new Alert(
              "stalled",
              "Deliveries to %s are due, and are not being tried. The log may have the cause."
                  .formatted(
                      stalled.size() > MOST_NAMED
                          ? stalled.size() + " partners"
                          : String.join(", ", stalled)),
              "/console#partners"));
    }
    faults.all().stream().map(Alerts::faultAlert).forEach(alerts::add);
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
                        NumberWords.duration(standing.partner().receiving().answerWithin())),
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
                        NumberWords.duration(standing.partner().receiving().reportWithin())),
                "/console/referrals?state=overdue&partner=" + id));
      }
      if (standing.silent()) {
        alerts.add(
            new Alert(
                "silent " + id,
                "%s has sent nothing for %s, %s."
                    .formatted(
                        standing.partner().name(),
                        NumberWords.duration(
                            Duration.between(requireNonNull(traffic.lastReceived()), now)),
                        standing.partner().settings().expectWithin() == null
                            ? "though it usually does in these hours"
                            : "which is longer than its expect-within"),
                "/console/partners/" + id));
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
    if (!refusals.haveRoomForUnknown(settings.limits())) {
      alerts.add(
          new Alert(
              "unknown",
              "The refused messages of unknown senders have reached gateway.limits.unknown-messages"
                  + " or unknown-size, so further ones are not kept. Dismiss those that nobody"
                  + " needs.",
              "/console/held?kind=refused"));
    }
    screenings
        .waiting(new TimeSpan(Instant.EPOCH, now.minus(SCREENING_WAITS)))
        .forEach(
            (desk, count) ->
                alerts.add(
                    new Alert(
                        "screenings " + desk,
                        "%s has left %s unconfirmed for more than %s."
                            .formatted(
                                directory.byId(desk).map(Partner::name).orElse(desk),
                                NumberWords.count(count, "screening", "screenings"),
                                NumberWords.duration(SCREENING_WAITS)),
                        "/console/partners/" + desk)));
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
            .map(partner -> "The server of " + partner.name() + " has not been read")
            .or(
                () ->
                    PollStore.ownerOfStatusFile(failure.partner())
                        .flatMap(directory::byId)
                        .map(
                            partner ->
                                "The status file of " + partner.name() + " has not been delivered"))
            .orElse("The HISP's mailbox has not been read");
    return new Alert(
        "poll " + failure.partner(),
        "%s for %s, because %s."
            .formatted(
                source,
                NumberWords.duration(Duration.between(failure.since(), now)),
                failure.reason()),
        "/console/held?kind=polling");
  }

  private static Alert faultAlert(ConfigFaultStore.Fault fault) {
    String faults =
        fault.text().lines().limit(MOST_FAULTS).collect(joining("\n"))
            + (fault.text().lines().count() > MOST_FAULTS
                ? "\nThe command check lists the rest."
                : "");
    return new Alert(
        "fault " + Digest.of(fault.subject().name(), fault.text()),
        switch (fault.subject()) {
          case CONFIGURATION ->
              "The edited configuration has faults, so the last good one stays in force.\n"
                  + faults;
          case MAPPINGS ->
              "The edited mappings have faults, so the last good ones stay in force.\n" + faults;
          case RESTART ->
              "These keys have changed, and take effect only at a restart: " + fault.text();
        },
        "/console");
  }
}
