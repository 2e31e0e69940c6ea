package io.referralgateway.channel.fhir;

import static java.util.Objects.requireNonNull;

import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidator;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.fhir.write.RecipientTask;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedStore;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.Task;

/**
 * The next version of a recipient's hosted Task. It is built and validated before the transaction,
 * which has to be short, and again within it only if the Task has changed in between.
 */
public final class NextTaskVersion {
  private final FhirInput input;
  private final Task sent;
  private final String referralId;
  private final HostedStore hosted;
  private final GuideValidators validators;
  private final String basis;
  private final Task next;

  public NextTaskVersion(
      FhirInput input,
      Task sent,
      String referralId,
      HostedStore hosted,
      GuideValidators validators) {
    this.input = input;
    this.sent = sent;
    this.referralId = referralId;
    this.hosted = hosted;
    this.validators = validators;
    Task current = current();
    this.basis = current.getMeta().getVersionId();
    this.next = revise(current);
  }

  /**
   * A partner that reports in another way, and also has a hosted Task, must find the same state
   * there.
   */
  public static Optional<NextTaskVersion> after(
      ReferralEvent event, Partner partner, HostedStore hosted, GuideValidators validators) {
    if (!(event instanceof ReferralEvent.StatusReported report)
        || report.coarse()
        || partner.fhir().isEmpty()) {
      return Optional.empty();
    }
    String id = requireNonNull(report.referralId());
    return hosted
        .task(partner.id(), id)
        .map(
            task -> {
              Guides.of(partner).setState(task, report.state(), report.reason());
              return new NextTaskVersion(
                  FhirInput.Fetched.of(partner, task), task, id, hosted, validators);
            });
  }

  /** Stores the new version, and gives it as it will be served. */
  public Task commit(Instant now) {
    Task current = current();
    hosted.put(
        input.partner().id(),
        referralId,
        current.getMeta().getVersionId().equals(basis) ? next : revise(current),
        now);
    return stored();
  }

  private Task stored() {
    return hosted
        .task(input.partner().id(), referralId)
        .orElseThrow(
            () ->
                new Refusal(Refusal.Kind.UNKNOWN_REFERRAL, "this referral has not been sent yet"));
  }

  private Task current() {
    Task current = stored();
    requireVersion(input, current);
    return current;
  }

  static void requireVersion(FhirInput input, Task current) {
    String version = current.getMeta().getVersionId();
    if (input.ifMatch() != null && !input.ifMatch().equals(version)) {
      throw new Refusal(
          Refusal.Kind.STALE_VERSION,
          "If-Match",
          "the Task is now at version %s; read it again, then repeat the change"
              .formatted(version));
    }
  }

  /**
   * A Task that came by PUT or from a poll is kept whole, since the partner will read it back. Of a
   * Task in a bundle only the state and notes are kept, because its links lead into that bundle.
   */
  private Task revise(Task current) {
    Task revised =
        RecipientTask.updated(
            current,
            sent,
            input instanceof FhirInput.Put || input instanceof FhirInput.Fetched,
            input.partner(),
            Instant.now());
    GuideValidator validator = validators.of(Guides.of(input.partner()));
    List<Finding> errors = Finding.errors(validator.check(revised));
    if (!errors.isEmpty() && input instanceof FhirInput.Fetched) {
      // There is no caller to refuse here, and the referrer still needs the new state.
      revised = RecipientTask.updated(current, sent, false, input.partner(), Instant.now());
      errors = Finding.errors(validator.check(revised));
    }
    if (!errors.isEmpty()) {
      throw new Refusal(
          Refusal.Kind.INVALID_VALUE,
          "Task",
          "not valid under %s: %s"
              .formatted(Guides.of(input.partner()).id(), Finding.summary(errors)));
    }
    return revised;
  }
}
