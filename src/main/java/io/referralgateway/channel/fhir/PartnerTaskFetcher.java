package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.util.UrlUtil;
import io.referralgateway.channel.fhir.client.PartnerServerFailure;
import io.referralgateway.channel.fhir.client.PartnerServerReader;
import io.referralgateway.channel.fhir.client.ServerIdTranslator;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.format.fhir.guide.TaskStateReader;
import io.referralgateway.format.fhir.read.IncomingBundle;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.State;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.store.referral.ReferralStore;
import io.referralgateway.store.referral.TaskVersionStore;
import java.util.List;
import java.util.Optional;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.IdType;
import org.hl7.fhir.r4.model.Task;
import org.springframework.stereotype.Component;

/**
 * Takes in the Tasks that live on a partner's own server, whether it is their referrer or their
 * recipient.
 */
@Component
public final class PartnerTaskFetcher {
  private final Database database;
  private final PollStore polls;
  private final ReferralStore referrals;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final PartnerServerReader servers;
  private final ServerIdTranslator serverIds;
  private final ServerAssignedIds assigned;
  private final ProducerTemplate routes;

  PartnerTaskFetcher(
      Database database,
      PollStore polls,
      ReferralStore referrals,
      HostedStore hosted,
      TaskVersionStore versions,
      PartnerServerReader servers,
      ServerIdTranslator serverIds,
      ServerAssignedIds assigned,
      ProducerTemplate routes) {
    this.assigned = assigned;
    this.database = database;
    this.polls = polls;
    this.referrals = referrals;
    this.hosted = hosted;
    this.versions = versions;
    this.servers = servers;
    this.serverIds = serverIds;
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
            .map(id -> new IdType(serverIds.ours(partner, "Task/" + id)).getIdPart())
            .filter(id -> partner.refers() || referrals.isRecipient(partner.id(), id))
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

  /** Takes in a Task as it stands on the partner's server, and gives it. */
  public Optional<Task> refresh(Partner partner, String taskId) {
    Optional<Task> task = servers.read(partner, "Task/" + taskId).map(Task.class::cast);
    task.ifPresent(found -> take(partner, (Task) Fhir.parseLeniently(Fhir.json(found))));
    return task;
  }

  /**
   * Takes in a Task that a poll has found. It never opens a referral, since a server has Tasks of
   * every kind.
   */
  void found(Partner partner, Task task) {
    if (task.getIdPart() != null) {
      serverIds.putInOurTerms(partner, task);
      take(partner, task);
    }
  }

  /**
   * Takes in a Task that the search of {@code fhir.new-tasks} has found, which may open a referral.
   */
  void foundRequested(Partner partner, Task task) {
    if (task.getIdPart() == null) {
      return;
    }
    serverIds.putInOurTerms(partner, task);
    if (isUnknownRequest(partner, task)) {
      requireStored(submit(partner, task));
    }
  }

  /**
   * Takes in a Task that the partner's server has sent as its notification. Such a subscription may
   * be for every Task, so only one that the search of {@code fhir.new-tasks} finds opens a
   * referral.
   *
   * @return the refusal, if the Task got one
   */
  public Optional<Answer> pushed(Partner partner, Task task) {
    String theirs = task.getIdPart();
    if (theirs == null) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, "Task.id", "the Task in a notification must have its id");
    }
    serverIds.putInOurTerms(partner, task);
    boolean wanted =
        isUnknownRequest(partner, task)
            ? isMeantForGateway(partner, theirs)
            : isNews(partner, task);
    return wanted
        ? Optional.of(submit(partner, task)).filter(answer -> answer.status() >= 400)
        : Optional.empty();
  }

  private boolean isMeantForGateway(Partner partner, String taskId) {
    String search =
        partner
            .fhir()
            .map(PartnerSettings.FhirLink::newTasks)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNKNOWN_REFERRAL,
                        "Task.status",
                        "a notification that is the Task itself opens a referral only if %s is set"
                            .formatted(partner.key("fhir.new-tasks"))));
    return new IncomingBundle(
            servers.searchStrictly(
                partner, "Task?_id=" + UrlUtil.escapeUrlParam(taskId) + "&" + search))
        .all(Task.class).stream().anyMatch(found -> taskId.equals(found.getIdPart()));
  }

  private boolean isUnknownRequest(Partner partner, Task task) {
    return task.getStatus() == Task.TaskStatus.REQUESTED
        && partner.refers()
        && !assigned.isOwn(partner, task)
        && !referrals.isRecipient(partner.id(), task.getIdPart())
        && hosted.referralOf(partner.id(), "Task", task.getIdPart()).isEmpty();
  }

  private static void requireStored(Answer answer) {
    if (answer.status() >= 500) {
      throw new PartnerServerFailure("a changed Task could not be taken in");
    }
  }

  private void take(Partner partner, Task task) {
    if (isNews(partner, task)) {
      requireStored(submit(partner, task));
    }
  }

  /** False for a Task that the gateway wrote and the partner has not changed since. */
  private boolean isNews(Partner partner, Task task) {
    String id = requireNonNullElse(task.getIdPart(), "");
    TaskVersion version = TaskVersion.of(task, false);
    if (referrals.isRecipient(partner.id(), id)) {
      boolean untouched =
          task.getStatus() == Task.TaskStatus.REQUESTED
              && TaskStateReader.read(task) == State.REQUESTED
              && !task.hasNote()
              && !task.hasOutput();
      return !untouched && !version.isOlderThan(versions.newest(id, Party.RECIPIENT));
    }
    return hosted
        .referralOf(partner.id(), "Task", id)
        .map(referralId -> versions.newest(referralId, Party.REFERRER))
        .filter(newest -> !version.isOlderThan(newest) && !version.hasNumberOf(newest))
        .isPresent();
  }

  Answer submit(Partner partner, Task task) {
    return requireNonNull(
            routes.requestBody(
                "direct:fhir-intake", FhirInput.Fetched.of(partner, task), CommitResult.class))
        .answer();
  }
}
