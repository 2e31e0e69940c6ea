package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.guide.DraftResources;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.Finding;
import io.referralgateway.format.fhir.validation.GuideValidator;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Writes a referral's state and feedback for its FHIR referrer, as the referrer's own Task. */
public final class StatusWriter {
  static final String AFTER_CANCELLATION = "After the cancellation the recipient reported: ";

  private final Referral referral;
  private final Partner referrer;
  private final Partner recipient;
  private final Mappings mappings;
  private final Guide guide;
  private final ReferrerView view;

  /** {@code recipient} is null while the referral has none, or when it is no longer configured. */
  public StatusWriter(
      Referral referral, Partner referrer, @Nullable Partner recipient, Mappings mappings) {
    this.mappings = mappings;
    this.referral = referral;
    this.referrer = referrer;
    this.recipient = recipient != null ? recipient : Partner.unconfiguredSender("");
    this.guide = Guides.of(referrer);
    this.view = ReferrerView.of(referral.request());
  }

  /** What the recipient wrote in a step, as the one note that a Task gets for it. */
  public static String noteOf(Step step) {
    return String.join("\n", step.notes());
  }

  /**
   * Writes and validates. The hosted resources have the gateway's ids, and the bundle the
   * referrer's.
   */
  public FhirOutput write(
      String hostedTaskId, OutgoingBundle envelope, GuideValidators validators) {
    GuideValidator validator = validators.of(guide);
    FhirOutput output =
        FhirOutput.validated(
            validator,
            envelope,
            referrer,
            (unfit, remarks) -> resources(hostedTaskId, envelope, unfit, remarks));
    PartnerSettings.Exchange exchange = referrer.fhir().orElseThrow().exchange();
    if (!output.errors().isEmpty()) {
      return output;
    }
    // Where its guide does not allow the referrer's own links, the gateway's stay.
    Task relinked = view.relinked((Task) output.resources().get(0));
    boolean relinks = Finding.errors(validator.check(relinked)).isEmpty();
    List<Resource> withOwnLinks =
        Stream.concat(Stream.of(relinked), output.resources().stream().skip(1)).toList();
    List<Resource> hosted = relinks && view.onItsServer() ? withOwnLinks : output.resources();
    if (exchange == PartnerSettings.Exchange.HOSTED) {
      return new FhirOutput(hosted, output.bundle(), output.findings(), output.remarks());
    }
    boolean toItsServer = exchange.writesToItsServer();
    Bundle bundle =
        envelope.pack(
            view.inOwnTerms(
                relinks && toItsServer ? withOwnLinks : output.resources(), referral, toItsServer),
            referrer);
    return new FhirOutput(hosted, bundle, validator.check(bundle), output.remarks());
  }

  private List<Resource> resources(
      String taskId, OutgoingBundle envelope, Set<String> unfit, Remarks remarks) {
    DraftResources draft =
        new ReferralResources(referral, recipient, mappings, envelope.linkBase(referrer), remarks)
            .feedback(guide, taskId, unfit);
    Task task = draft.task();
    Reference author =
        draft
            .resources()
            .find(task.getOwner(), PractitionerRole.class)
            .map(PractitionerRole::getOrganization)
            .orElse(task.getOwner());
    Step last = referral.lastStep();
    State shown = shownState();
    guide.setState(task, shown, last.reason());
    if (shown == State.IN_PROGRESS && referral.isVisitHeld()) {
      guide.setVisitHeld(task);
    }
    task.setDescription(view.task().getDescription());
    view.task().getIdentifier().forEach(identifier -> task.addIdentifier(identifier.copy()));
    view.task()
        .getNote()
        .forEach(
            note ->
                task.addNote(
                    NoteWriter.complete(
                        note.copy(), draft.referringOrganization(), referral.revisedAt())));
    for (Step step : referral.history()) {
      List<String> lines = new ArrayList<>(step.notes());
      if (step.number() == last.number() && shown == State.CANCELLED && last.state() != shown) {
        lines.add(AFTER_CANCELLATION + last.state().words());
      }
      if (step.number() == last.number() && last.reason() != null && !task.hasStatusReason()) {
        lines.add(last.reason()); // The guide allows no reason with this status.
      }
      if (!lines.isEmpty()) {
        task.addNote(
            NoteWriter.complete(
                new Annotation().setText(String.join("\n", lines)), author, step.at()));
      }
    }
    if (referral.fillerId() != null) {
      task.addIdentifier()
          .setType(IdentifierTypes.of(IdentifierTypes.FILLER))
          .setValue(referral.fillerId())
          .setAssigner(author.copy());
    }
    return ReferralResources.finish(draft, guide);
  }

  /** The referrer's Task follows its own guide's life cycle, which may not be the recipient's. */
  private State shownState() {
    State state = referral.state();
    if (!guide.confirmsCancellation()
        && referral.hasStep(Step.Kind.CANCELLATION_ASKED)
        && state != State.ENTERED_IN_ERROR
        && state != State.CANCEL_REQUESTED) {
      return State.CANCELLED;
    }
    boolean wasTaken =
        referral.history().stream()
            .map(Step::state)
            .anyMatch(earlier -> earlier != State.REQUESTED && earlier != State.DECLINED);
    return state == State.DECLINED && wasTaken && !guide.allowsLateDecline() ? State.FAILED : state;
  }
}
