package io.referralgateway.operations;

import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.operations.Statistics;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * How each partner stands now. The overview, the alerts, the metrics and the health check all ask
 * here.
 */
@Component
public final class PartnerHealth {
  /** The two counts are of its referrals that are past its time limits. */
  public record Status(
      Partner partner,
      Statistics.Traffic traffic,
      int unanswered,
      int quiet,
      @Nullable Instant pollFailingSince) {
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
    return new Status(
        partner,
        statistics.traffic(partner.id(), now.minus(DAY)),
        statistics.unanswered(partner.id(), partner.timeLimits(now).madeBefore()),
        statistics.quiet(partner.id(), partner.timeLimits(now).quietBefore()),
        polls.failure(partner.id()).map(PollStore.Failure::since).orElse(null));
  }
}
