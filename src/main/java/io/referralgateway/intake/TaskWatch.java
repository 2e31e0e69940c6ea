package io.referralgateway.intake;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.fhir.guide.TaskStates;
import io.referralgateway.fhir.read.Parcel;
import io.referralgateway.partner.Directory;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Refusal;
import io.referralgateway.referral.State;
import io.referralgateway.remote.PartnerServers;
import io.referralgateway.remote.RemoteFailure;
import io.referralgateway.store.Answer;
import io.referralgateway.store.Database;
import io.referralgateway.store.PollStore;
import io.referralgateway.store.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Task;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Learns of changes to Tasks that live on a partner's own server, by polling and on a notification.
 */
@Component
public final class TaskWatch {
  private static final Logger LOG = LoggerFactory.getLogger(TaskWatch.class);

  /** A server may commit a change later than it stamps it, so each search starts this far back. */
  private static final Duration OVERLAP = Duration.ofMinutes(2);

  /** For the first search, which has only the gateway's clock to go by. */
  private static final Duration CLOCK_SKEW = Duration.ofDays(1);

  private static final Duration AFTER_FAILURE = Duration.ofMinutes(1);
  private static final int MOST_PAGES = 10_000;

  private final Directory directory;
  private final Database database;
  private final PollStore polls;
  private final ReferralStore referrals;
  private final PartnerServers servers;
  private final ProducerTemplate routes;

  /** Empty at first, so a node that starts or comes on duty polls every partner at once. */
  private final Map<String, Instant> nextPoll = new ConcurrentHashMap<>();

  TaskWatch(
      Directory directory,
      Database database,
      PollStore polls,
      ReferralStore referrals,
      PartnerServers servers,
      ProducerTemplate routes) {
    this.directory = directory;
    this.database = database;
    this.polls = polls;
    this.referrals = referrals;
    this.servers = servers;
    this.routes = routes;
  }

  /**
   * Reads the Tasks that a notification names, from the partner's configured server whatever
   * address it gives. One that names none starts a poll.
   *
   * @return the first refusal, if any Task got one
   */
  public Optional<Answer> notified(Partner partner, List<String> taskIds) {
    if (taskIds.isEmpty()) {
      database.run(() -> polls.request(partner.id()));
    }
    List<Answer> answers =
        taskIds.stream()
            .filter(
                id ->
                    !partner.settings().refersTo().isEmpty()
                        || referrals.isRecipient(partner.id(), id))
            .map(
                id ->
                    servers
                        .read(partner, "Task/" + id)
                        .map(task -> submit(partner, (Task) task))
                        .orElseThrow(
                            () ->
                                new Refusal(
                                    Refusal.Kind.MISSING_VALUE,
                                    "Parameters.parameter",
                                    "Task/%s is not on the server of %s"
                                        .formatted(id, partner.key("fhir.read-from")))))
            .toList();
    return answers.stream().filter(answer -> answer.status() >= 400).findFirst();
  }

  /** Takes in a recipient's Task as it stands on its server, and gives its version there. */
  public Optional<String> refresh(Partner partner, String referralId) {
    Optional<Task> task = servers.read(partner, "Task/" + referralId).map(Task.class::cast);
    task.ifPresent(found -> take(partner, found));
    return task.map(found -> found.getMeta().getVersionId());
  }

  public void pollIfDue(String partnerId) {
    Partner partner = directory.byId(partnerId).orElseThrow();
    Duration interval = partner.fhir().orElseThrow().poll();
    Instant now = Instant.now();
    if (polls.isRequested(partnerId)) {
      database.run(() -> polls.clearRequest(partnerId));
    } else if (now.isBefore(nextPoll.getOrDefault(partnerId, Instant.MIN))) {
      return;
    }
    nextPoll.put(partnerId, now.plus(interval));
    try {
      polls
          .seenUntil(partnerId)
          .map(seen -> seen.minus(OVERLAP))
          .or(() -> polls.firstReferral(partnerId).map(first -> first.minus(CLOCK_SKEW)))
          .ifPresent(since -> poll(partner, since));
    } catch (RemoteFailure failure) {
      Duration wait =
          Collections.max(
              List.of(Collections.min(List.of(interval, AFTER_FAILURE)), failure.pause()));
      nextPoll.put(
          partnerId,
          Instant.now()
              .plus(
                  RemoteFailure.isPassing(failure.status()) || failure.status() == 401
                      ? wait
                      : interval));
      LOG.warn("Polling {} failed, and will be repeated: {}", partnerId, failure.getMessage());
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
      for (Task task : new Parcel(page.get()).all(Task.class)) {
        shifted |= !seen.add(task.getIdPart());
        if (referrals.isRecipient(partner.id(), requireNonNullElse(task.getIdPart(), ""))) {
          take(partner, task);
        }
        Instant updated =
            task.getMeta().hasLastUpdated() ? task.getMeta().getLastUpdated().toInstant() : since;
        latest = latest == null || updated.isAfter(latest) ? updated : latest;
      }
      firstPageEnd = number == 1 ? latest : firstPageEnd;
      page = servers.next(partner, page.get());
    }
    // A Task met twice changed between pages. Where pages go by offset, another then slipped past.
    Optional.ofNullable(shifted ? firstPageEnd : latest)
        .filter(mark -> mark.isAfter(since.plus(OVERLAP)))
        .ifPresent(mark -> database.run(() -> polls.save(partner.id(), mark)));
  }

  /** The gateway's own request, read back untouched, is no news. */
  private void take(Partner partner, Task task) {
    boolean untouched =
        task.getStatus() == Task.TaskStatus.REQUESTED
            && TaskStates.read(task) == State.REQUESTED
            && !task.hasNote()
            && !task.hasOutput();
    if (!untouched && submit(partner, task).status() >= 500) {
      throw new RemoteFailure("a changed Task could not be taken in");
    }
  }

  Answer submit(Partner partner, Task task) {
    return requireNonNull(
            routes.requestBody(
                "direct:fhir-intake", FhirCall.Fetched.of(partner, task), Receipt.class))
        .answer();
  }
}
