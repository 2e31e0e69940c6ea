package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.operations.HeldStore;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Statistics;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * How each partner stands now. The overview, the alerts, the metrics and the health check all ask
 * here.
 */
@Component
public final class PartnerHealth {
  /**
   * {@code held} counts all of its items that wait for a person. The other two counts are of its
   * referrals that are past its time limits. It is {@code silent} if it should have sent something
   * by now, and {@code stalled} if deliveries to it are due and not being tried.
   */
  public record Status(
      Partner partner,
      Statistics.Traffic traffic,
      int held,
      int unanswered,
      int quiet,
      @Nullable Instant pollFailingSince,
      boolean silent,
      boolean stalled) {
    public int overdue() {
      return unanswered + quiet;
    }

    /** One word for it: paused, stalled, failing, held or ok. */
    public String condition() {
      if (traffic.pausedSince() != null || stalled) {
        return stalled ? "stalled" : "paused";
      }
      return traffic.failing() > 0 || pollFailingSince != null
          ? "failing"
          : held > 0 ? "held" : "ok";
    }

    /** The lower, the sooner a person should look. */
    public int urgency() {
      int trouble = List.of("stalled", "failing", "held", "paused", "ok").indexOf(condition());
      return 2 * trouble + (overdue() > 0 || silent ? 0 : 1);
    }
  }

  /** The time over which traffic is counted. */
  private static final Duration DAY = Duration.ofDays(1);

  private static final Duration WEEK = Duration.ofDays(7);
  private static final Duration SHORTEST_SILENCE = Duration.ofHours(1);
  private static final int WEEKS_COMPARED = 3;
  private static final int USUAL_MESSAGES = 5;

  private final PartnerDirectory directory;
  private final Statistics statistics;
  private final PollStore polls;
  private final HeldStore held;

  private final DeliveryQueue queue;

  /** Longer than a try takes, even one that the partner never answers. */
  private final Duration stalledAfter;

  PartnerHealth(
      Setup setup, Statistics statistics, PollStore polls, DeliveryQueue queue, HeldStore held) {
    this.held = held;
    this.polls = polls;
    this.directory = setup.directory();
    this.statistics = statistics;
    this.queue = queue;
    this.stalledAfter = setup.settings().delivery().timeout().multipliedBy(2).plusMinutes(1);
  }

  public List<Status> all() {
    return of(directory.all());
  }

  public Status of(Partner partner) {
    return of(List.of(partner)).get(0);
  }

  public List<Status> of(List<Partner> partners) {
    Instant now = Instant.now();
    Map<String, Statistics.Standing> standings =
        statistics.standings(
            partners.stream()
                .collect(Collectors.toMap(Partner::id, partner -> partner.timeLimits(now))),
            now.minus(DAY));
    Map<String, Instant> failingPolls =
        polls.failures().stream()
            .collect(Collectors.toMap(PollStore.Failure::partner, PollStore.Failure::since));
    Map<String, Integer> waiting = held.waitingByPartner();
    return partners.stream()
        .map(
            partner -> {
              Statistics.Standing standing = requireNonNull(standings.get(partner.id()));
              Statistics.Traffic traffic = standing.traffic();
              return new Status(
                  partner,
                  traffic,
                  waiting.getOrDefault(partner.id(), 0),
                  standing.unanswered(),
                  standing.quiet(),
                  failingPolls.get(partner.id()),
                  traffic.lastReceived() != null && isSilent(partner, traffic.lastReceived(), now),
                  traffic.backlog() > 0
                      && traffic.pausedSince() == null
                      && queue.isStalled(partner.id(), now.minus(stalledAfter)));
            })
        .toList();
  }

  /**
   * Unless it has a limit of its own, a partner is compared with the same hours of the week in
   * earlier weeks, so nights and weekends raise no alert.
   */
  private boolean isSilent(Partner partner, Instant last, Instant now) {
    Duration limit = partner.settings().expectWithin();
    if (limit != null) {
      return !limit.isZero() && last.plus(limit).isBefore(now);
    }
    Instant end = Collections.min(List.of(now, last.plus(WEEK)));
    return last.plus(SHORTEST_SILENCE).isBefore(now)
        && IntStream.rangeClosed(1, WEEKS_COMPARED)
            .mapToObj(WEEK::multipliedBy)
            .allMatch(
                earlier ->
                    statistics.hasSent(
                        partner.id(), USUAL_MESSAGES, last.minus(earlier), end.minus(earlier)));
  }
}
