package io.referralgateway.channel.fhir;

import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.operations.PollStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/** Searches a partner's own server for Tasks that have changed. */
@Component
public final class TaskPoller {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.intake.TaskWatch");

  /** A server may commit a change later than it stamps it, so each search starts this far back. */
  private static final Duration OVERLAP = Duration.ofMinutes(2);

  /** For the first search, which has only the gateway's clock to go by. */
  private static final Duration CLOCK_SKEW = Duration.ofDays(1);

  private static final Duration AFTER_FAILURE = Duration.ofMinutes(1);
  private static final int MOST_PAGES = 10_000;

  private final Database database;
  private final PollStore polls;
  private final PollRecorder outcomes;
  private final PartnerServerReader servers;
  private final PartnerTaskFetcher fetcher;

  TaskPoller(
      Database database,
      PollStore polls,
      PollRecorder outcomes,
      PartnerServerReader servers,
      PartnerTaskFetcher fetcher) {

    this.database = database;
    this.polls = polls;
    this.outcomes = outcomes;
    this.servers = servers;
    this.fetcher = fetcher;
  }

  /** Gives the time until the next poll. */
  Duration poll(Partner partner) {
    String partnerId = partner.id();
    Duration interval = partner.fhir().orElseThrow().poll();
    Duration soon = Collections.min(List.of(interval, AFTER_FAILURE));
    try {
      polls
          .seenUntil(partnerId)
          .map(seen -> seen.minus(OVERLAP))
          .or(() -> polls.firstReferral(partnerId).map(first -> first.minus(CLOCK_SKEW)))
          .ifPresent(since -> poll(partner, since));
      outcomes.succeeded(partnerId);
      return interval;
    } catch (PartnerServerFailure failure) {
      boolean passing = failure.isTransient() || failure.status() == 401;
      outcomes.failed(partnerId, String.valueOf(failure.getMessage()));
      LOG.warn("Polling {} failed, and will be repeated: {}", partnerId, failure.getMessage());
      return passing ? Collections.max(List.of(soon, failure.pause())) : interval;
    } catch (RuntimeException failure) {
      LOG.error(
          "Polling {} failed, and will be repeated:{}", partnerId, SafeStackTrace.trace(failure));
      outcomes.failed(partnerId, "the gateway failed; its log has the cause");
      return soon;
    }
  }

  /**
   * The mark moves only when every page has been taken in, so a failure or a restart misses
   * nothing.
   */
  private void poll(Partner partner, Instant since) {
    Set<String> seen = new HashSet<>();
    Instant firstPageEnd = null;
    Instant latest = null;
    boolean shifted = false;
    Optional<Bundle> page =
        Optional.of(
            servers.search(
                partner,
                "Task?_lastUpdated=ge"
                    + Fhir.instant(since).getValueAsString()
                    + "&_sort=_lastUpdated&_count=100"));
    for (int number = 1; page.isPresent() && number <= MOST_PAGES; number++) {
      for (Task task : new IncomingBundle(page.get()).all(Task.class)) {
        shifted |= !seen.add(task.getIdPart());
        Instant updated =
            task.getMeta().hasLastUpdated() ? task.getMeta().getLastUpdated().toInstant() : since;
        latest = latest == null || updated.isAfter(latest) ? updated : latest;
        fetcher.found(partner, task);
      }
      firstPageEnd = number == 1 ? latest : firstPageEnd;
      page = servers.next(partner, "Task", page.get());
    }
    // A Task that appears twice has changed between two pages. If the server pages by offset,
    // another Task was then skipped.
    Optional.ofNullable(shifted ? firstPageEnd : latest)
        .filter(mark -> mark.isAfter(since.plus(OVERLAP)))
        .ifPresent(mark -> database.run(() -> polls.save(partner.id(), mark)));
  }
}
