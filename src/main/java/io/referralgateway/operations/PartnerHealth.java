package io.referralgateway.operations;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Statistics;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.List;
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
   * The two counts are of its referrals that are past its time limits. It is {@code silent} if it
   * should have sent something by now.
   */
  public record Status(
      Partner partner,
      Statistics.Traffic traffic,
      int unanswered,
      int quiet,
      @Nullable Instant pollFailingSince,
      boolean silent) {
    public int overdue() {
      return unanswered + quiet;
    }

    /** One word for it: paused, failing, held or ok. */
    public String condition() {
      return traffic.pausedSince() != null
          ? "paused"
          : traffic.failing() > 0 || pollFailingSince != null
              ? "failing"
              : traffic.held() > 0 ? "held" : "ok";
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

  PartnerHealth(PartnerDirectory directory, Statistics statistics, PollStore polls) {
    this.polls = polls;
    this.directory = directory;
    this.statistics = statistics;
  }

  public List<Status> all() {
    return directory.all().stream().map(this::of).toList();
  }

  public Status of(Partner partner) {
    Instant now = Instant.now();
    Statistics.Traffic traffic = statistics.traffic(partner.id(), now.minus(DAY));
    return new Status(
        partner,
        traffic,
        statistics.unanswered(partner.id(), partner.timeLimits(now).madeBefore()),
        statistics.quiet(partner.id(), partner.timeLimits(now).quietBefore()),
        polls.failure(partner.id()).map(PollStore.Failure::since).orElse(null),
        traffic.lastReceived() != null && isSilent(partner, traffic.lastReceived(), now));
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
