package io.referralgateway.channel.fhir;

import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.util.UrlUtil;
import com.google.common.base.Stopwatch;
import com.google.common.collect.Comparators;
import com.google.common.collect.Lists;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.DeliveryQueue;
import io.referralgateway.store.operations.PollStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Consumer;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Searches a partner's own server for changes to the gateway's Tasks, and for new ones that are
 * meant for it.
 */
@Component
public final class TaskPoller {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.intake.TaskWatch");

  /** A server may commit a change later than it stamps it, so each search starts this far back. */
  private static final Duration OVERLAP = Duration.ofMinutes(2);

  /** For the first search, which has only the gateway's clock to go by. */
  private static final Duration CLOCK_SKEW = Duration.ofDays(1);

  private static final Duration AFTER_FAILURE = Duration.ofMinutes(1);
  private static final int MOST_PAGES = 10_000;

  /** A report or a correction may still come after a referral has been closed. */
  private static final Duration AFTER_CLOSING = Duration.ofDays(90);

  /** So many UUIDs keep an address within the 2,048 characters that some gateways allow. */
  private static final int IDS_IN_A_SEARCH = 45;

  private final Database database;
  private final PollStore polls;
  private final DeliveryQueue queue;
  private final PollRecorder outcomes;
  private final PartnerServerReader servers;
  private final PartnerTaskFetcher fetcher;

  TaskPoller(
      Database database,
      PollStore polls,
      DeliveryQueue queue,
      PollRecorder outcomes,
      PartnerServerReader servers,
      PartnerTaskFetcher fetcher) {

    this.database = database;
    this.polls = polls;
    this.queue = queue;
    this.outcomes = outcomes;
    this.servers = servers;
    this.fetcher = fetcher;
  }

  /** Gives the time until the next poll. */
  Duration poll(Partner partner) {
    String partnerId = partner.id();
    Duration interval = partner.fhir().orElseThrow().poll();
    Duration soon = Collections.min(List.of(interval, AFTER_FAILURE));
    DeliveryLane lane = new DeliveryLane(partnerId, DeliveryLane.Kind.CONTENT);
    try {
      Optional<Duration> asked = queue.waitLeft(lane, Instant.now());
      if (asked.isPresent()) {
        return asked.get();
      }
      polls
          .seenUntil(partnerId)
          .map(seen -> seen.minus(OVERLAP))
          .or(() -> polls.firstReferral(partnerId).map(first -> first.minus(CLOCK_SKEW)))
          .or(() -> firstLookForNewTasks(partner))
          .ifPresent(since -> poll(partner, since));
      outcomes.succeeded(partnerId);
      return interval;
    } catch (PartnerServerFailure failure) {
      if (!failure.pause().isZero()) {
        database.run(() -> queue.retryAfter(lane, Instant.now().plus(failure.pause())));
      }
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

  private Optional<Instant> firstLookForNewTasks(Partner partner) {
    if (partner.fhir().orElseThrow().newTasks() == null) {
      return Optional.empty();
    }
    Instant since = Instant.now().minus(CLOCK_SKEW);
    database.run(() -> polls.save(partner.id(), since.plus(OVERLAP)));
    return Optional.of(since);
  }

  /**
   * The mark moves only when every page has been taken in, so a failure or a restart misses
   * nothing.
   */
  private void poll(Partner partner, Instant since) {
    Stopwatch polling = Stopwatch.createStarted();
    String changed =
        "&_lastUpdated=ge"
            + Fhir.instant(since).getValueAsString()
            + "&_sort=_lastUpdated&_count=100";
    Seen seen = new Seen(since);
    for (List<String> ids :
        Lists.partition(polls.tasksOf(partner.id(), since.minus(AFTER_CLOSING)), IDS_IN_A_SEARCH)) {
      readPages(
          partner,
          servers.search(
              partner,
              "Task?_id="
                  + ids.stream().map(UrlUtil::escapeUrlParam).collect(joining(","))
                  + changed),
          seen,
          task -> fetcher.found(partner, task));
    }
    String newTasks = partner.fhir().orElseThrow().newTasks();
    if (newTasks != null) {
      readPages(
          partner,
          servers.searchStrictly(partner, "Task?status=requested&" + newTasks + changed),
          seen,
          task -> fetcher.foundRequested(partner, task));
    }
    // A Task of the first search may have changed while the last one ran.
    Instant mark = seen.mark().minusSeconds(polling.elapsed().toMinutes() * 60);
    if (mark.isAfter(since.plus(OVERLAP))) {
      database.run(() -> polls.save(partner.id(), mark));
    }
  }

  private void readPages(Partner partner, Bundle first, Seen seen, Consumer<Task> take) {
    Set<String> ids = new HashSet<>();
    Instant firstPageEnd = Instant.EPOCH;
    Instant latest = Instant.EPOCH;
    Optional<Bundle> page = Optional.of(first);
    for (int number = 1; page.isPresent() && number <= MOST_PAGES; number++) {
      for (Task task : new IncomingBundle(page.get()).all(Task.class)) {
        // A Task that appears twice has changed between two pages. If the server pages by offset,
        // another Task was then skipped.
        if (!ids.add(task.getIdPart())) {
          seen.sureUntil = Comparators.min(seen.sureUntil, firstPageEnd);
        }
        if (task.getMeta().hasLastUpdated()) {
          latest = Comparators.max(latest, task.getMeta().getLastUpdated().toInstant());
        }
        take.accept(task);
      }
      firstPageEnd = number == 1 ? latest : firstPageEnd;
      page = servers.next(partner, "Task", page.get());
    }
    seen.latest = Comparators.max(seen.latest, latest);
  }

  /** How far the searches of one poll have come, by the server's clock. */
  private static final class Seen {
    Instant latest;
    Instant sureUntil = Instant.MAX;

    Seen(Instant since) {
      this.latest = since;
    }

    Instant mark() {
      return Comparators.min(latest, sureUntil);
    }
  }
}
