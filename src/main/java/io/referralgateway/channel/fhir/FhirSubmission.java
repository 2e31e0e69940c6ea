package io.referralgateway.channel.fhir;

import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.write.Responses;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.Arrival;
import io.referralgateway.store.referral.TaskVersionStore;
import io.referralgateway.text.Bytes;
import java.time.Instant;
import java.util.List;
import java.util.function.Supplier;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** A FHIR call in the intake. */
final class FhirSubmission implements Submission {
  /** What the call means, and for a recipient the next version of its Task. */
  record Read(
      ReferralEvent event, @Nullable TaskRevision revision, Party role, TaskVersion version) {}

  private final FhirCall call;
  private final Arrival arrival;
  private final Supplier<Read> read;
  private final Remarks remarks;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final @Nullable String base;

  FhirSubmission(
      FhirCall call,
      Arrival arrival,
      Supplier<Read> read,
      Remarks remarks,
      HostedStore hosted,
      TaskVersionStore versions,
      @Nullable String base) {
    this.hosted = hosted;
    this.versions = versions;
    this.call = call;
    this.arrival = arrival;
    this.read = read;
    this.remarks = remarks;
    this.base = base;
  }

  @Override
  public Arrival arrival() {
    return arrival;
  }

  @Override
  public ReferralEvent event() {
    return read.get().event();
  }

  @Override
  public List<String> remarks() {
    return remarks.lines();
  }

  @Override
  public Answer taken(Referral referral) {
    requireNewest(referral);
    TaskRevision revision = read.get().revision();
    Task task =
        revision != null
            ? revision.commit(Instant.now())
            : (Task)
                new Task()
                    .setId(
                        event() instanceof ReferralEvent.Acknowledged
                            ? referral.id()
                            : hosted.taskIdFor(referral));
    boolean created =
        revision == null
            && !(call instanceof FhirCall.Post)
            && hosted.task(arrival.partner(), referral.id()).isEmpty();
    return new Answer(
        created ? 201 : 200,
        Bytes.of(
            Fhir.json(
                call instanceof FhirCall.Post post
                    ? Responses.to(post.bundle(), task, arrival.id(), arrival.at(), base)
                    : task)));
  }

  /** An older version of a Task must not undo a newer one. */
  private void requireNewest(Referral referral) {
    TaskVersion version = read.get().version().unlessTheGateways(referral);
    if (version.equals(TaskVersion.NONE)) {
      return;
    }
    if (version.isOlderThan(versions.newest(referral.id(), read.get().role()))) {
      throw new Refusal(
          Refusal.Kind.STALE_VERSION,
          "Task.meta",
          "a newer version of this Task has been taken already");
    }
    versions.save(referral.id(), read.get().role(), version);
  }

  @Override
  public Refusal placed(Refusal refusal) {
    return refusal.at(
        switch (refusal.kind()) {
          case UNKNOWN_REFERRAL, ID_IN_USE -> "Task.identifier";
          case WRONG_PATIENT -> "Task.for";
          case FORBIDDEN_RECIPIENT -> "Task.owner";
          case CONFLICT -> "Task.status";
          default -> "";
        });
  }

  @Override
  public Answer refused(Refusal refusal) {
    int status =
        switch (refusal.kind()) {
          case MALFORMED, UNSTRUCTURED, UNSUPPORTED_TYPE, UNSUPPORTED_EVENT, UNSUPPORTED_VERSION ->
              400;
          case UNTRUSTED, UNKNOWN_SENDER, FORBIDDEN_RECIPIENT -> 403;
          // On a POST, 404 would say that the address is wrong.
          case UNKNOWN_REFERRAL ->
              call instanceof FhirCall.Put || refusal.field().endsWith(".id") ? 404 : 422;
          case CONFLICT, ID_IN_USE -> 409;
          case STALE_VERSION -> 412;
          case TOO_LARGE -> 413;
          case MISSING_VALUE, INVALID_VALUE, WRONG_PATIENT -> 422;
          case UNAVAILABLE -> 503;
        };
    return new Answer(status, Bytes.of(Fhir.json(Responses.outcome(refusal))));
  }
}
