package io.referralgateway.channel;

import com.google.common.base.Stopwatch;
import com.google.common.util.concurrent.ThreadFactoryBuilder;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.SynchronousQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.springframework.stereotype.Component;

/**
 * Runs each partner's polls when they are due, on the node that is on duty. A partner has a thread
 * only while it is being polled.
 */
@Component
public final class Polls implements AutoCloseable {
  /** One look at a partner's server or folder. It records its own outcome. */
  public interface Poll {
    /** Gives the time until the next. */
    Duration run();
  }

  /** A poll that hangs keeps its thread until its deadline, so there is room for many. */
  private static final int MOST_AT_ONCE = 200;

  /** At a start every poll is due. */
  private static final int MOST_BEGUN_TOGETHER = 25;

  private static final Duration AFTER_FAULT = Duration.ofSeconds(5);
  private static final Duration LONGEST = Duration.ofMinutes(15);

  private record Source(String partner, ProtocolStartup protocol) {}

  /** Its times are those of {@link #clock}, which nobody can set back. */
  private static final class Schedule {
    final Partner partner;
    final Poll poll;
    volatile Duration due = Duration.ZERO;
    boolean requested;

    Schedule(Partner partner, Poll poll) {
      this.partner = partner;
      this.poll = poll;
    }
  }

  private final List<ProtocolStartup> protocols;
  private final PartnerDirectory directory;
  private final PollRecorder outcomes;
  private final RouteFailureLog failures;
  private final Stopwatch clock = Stopwatch.createStarted();
  private final Map<Source, Duration> running = new ConcurrentHashMap<>();
  private final ExecutorService threads =
      new ThreadPoolExecutor(
          0,
          Integer.MAX_VALUE,
          5,
          TimeUnit.SECONDS,
          new SynchronousQueue<>(),
          new ThreadFactoryBuilder().setDaemon(true).setNameFormat("poll-%d").build());
  private Map<Source, Schedule> schedules = Map.of();

  Polls(
      List<ProtocolStartup> protocols,
      PartnerDirectory directory,
      PollRecorder outcomes,
      RouteFailureLog failures) {
    this.protocols = protocols;
    this.directory = directory;
    this.outcomes = outcomes;
    this.failures = failures;
  }

  /** Takes up the partners that are in force. One that is new or has changed is polled at once. */
  public synchronized void follow() {
    Map<Source, Schedule> next = new HashMap<>();
    for (Partner partner : directory.configured()) {
      for (ProtocolStartup protocol : protocols) {
        Source source = new Source(partner.id(), protocol);
        Optional.ofNullable(schedules.get(source))
            .filter(present -> present.partner.equals(partner))
            .or(() -> protocol.pollOf(partner).map(poll -> new Schedule(partner, poll)))
            .ifPresent(schedule -> next.put(source, schedule));
      }
    }
    schedules = next;
    outcomes.forgetAllBut(
        id ->
            protocols.stream()
                .anyMatch(
                    protocol -> protocol.polls(id) || next.containsKey(new Source(id, protocol))));
  }

  public synchronized void beginDue() {
    if (schedules.isEmpty()) {
      return;
    }
    Set<String> requested = outcomes.takeRequests();
    Duration now = clock.elapsed();
    schedules.forEach(
        (source, schedule) -> schedule.requested |= requested.contains(source.partner()));
    schedules.entrySet().stream()
        .filter(each -> !running.containsKey(each.getKey()))
        .filter(each -> each.getValue().requested || each.getValue().due.compareTo(now) <= 0)
        .sorted(
            Comparator.comparing(
                each -> each.getValue().requested ? Duration.ZERO : each.getValue().due))
        .limit(Math.min(MOST_BEGUN_TOGETHER, MOST_AT_ONCE - running.size()))
        .toList()
        .forEach(each -> begin(each.getKey(), each.getValue()));
    running.forEach(
        (source, since) -> {
          if (now.minus(since).compareTo(LONGEST) > 0 && running.replace(source, since, now)) {
            outcomes.failed(
                source.partner(),
                "a poll has gone on for more than " + NumberWords.duration(LONGEST));
          }
        });
  }

  private void begin(Source source, Schedule schedule) {
    schedule.requested = false;
    running.put(source, clock.elapsed());
    threads.execute(
        () -> {
          Duration wait = AFTER_FAULT;
          try {
            wait = schedule.poll.run();
          } catch (RuntimeException failure) {
            failures.log("polls", failure);
          } finally {
            schedule.due = clock.elapsed().plus(wait);
            running.remove(source);
          }
        });
  }

  @Override
  public void close() {
    threads.shutdownNow();
  }
}
