package io.referralgateway.channel.fhir;

import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.write.ResponseWriter;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.TaskVersion;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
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
      ReferralEvent event, @Nullable NextTaskVersion revision, Party role, TaskVersion version) {}

  private final FhirInput input;
  private final IncomingMessage incoming;
  private final Supplier<Read> read;
  private final Remarks remarks;
  private final HostedStore hosted;
  private final TaskVersionStore versions;
  private final @Nullable String base;

  FhirSubmission(
      FhirInput input,
      IncomingMessage incoming,
      Supplier<Read> read,
      Remarks remarks,
      HostedStore hosted,
      TaskVersionStore versions,
      @Nullable String base) {
    this.hosted = hosted;
    this.versions = versions;
    this.input = input;
    this.incoming = incoming;
    this.read = read;
    this.remarks = remarks;
    this.base = base;
  }

  @Override
  public IncomingMessage incoming() {
    return incoming;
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
    NextTaskVersion revision = read.get().revision();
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
            && !(input instanceof FhirInput.Post)
            && hosted.task(incoming.partner(), referral.id()).isEmpty();
    return new Answer(
        created ? 201 : 200,
        Bytes.of(
            Fhir.json(
                input instanceof FhirInput.Post post
                    ? ResponseWriter.to(post.bundle(), task, incoming.id(), incoming.at(), base)
                    : task)));
  }

  @Override
  public Answer acknowledged() {
    return new Answer(
        200,
        Bytes.of(
            Fhir.json(
                ResponseWriter.to(
                    ((FhirInput.Post) input).bundle(),
                    new Task(),
                    incoming.id(),
                    incoming.at(),
                    base))));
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
  public Refusal withField(Refusal refusal) {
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
          // An unknown referral is not answered with 404, because on a POST that would mean a wrong
          // address.
          case UNKNOWN_REFERRAL ->
              input instanceof FhirInput.Put || refusal.field().endsWith(".id") ? 404 : 422;
          case CONFLICT, ID_IN_USE -> 409;
          case STALE_VERSION -> 412;
          case TOO_LARGE -> 413;
          case MISSING_VALUE, INVALID_VALUE, WRONG_PATIENT -> 422;
          case UNAVAILABLE -> 503;
        };
    return new Answer(status, Bytes.of(Fhir.json(ResponseWriter.outcome(refusal))));
  }
}
