package io.referralgateway.format.fhir.write;

import io.referralgateway.format.fhir.guide.DraftResources;
import io.referralgateway.format.fhir.guide.Guide;
import io.referralgateway.format.fhir.guide.Guides;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.mapping.Mappings;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.privacy.ConsentGap;
import io.referralgateway.referral.privacy.Notices;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Task;
import org.jspecify.annotations.Nullable;

/** Writes a referral for its FHIR recipient. The same referral always gives the same ids. */
public final class ReferralWriter {
  /**
   * The note that tells a recipient to read the request again, as the Physical Activity guide asks.
   */
  public static final String CHANGE_NOTE = "The referrer has changed the request.";

  private ReferralWriter() {}

  /**
   * Writes and validates. Commands and the running gateway both come here.
   *
   * @param current the recipient's Task as it stands, if it has one; what the recipient wrote stays
   */
  public static FhirOutput write(
      Referral referral,
      Partner recipient,
      Mappings mappings,
      @Nullable Task current,
      OutgoingBundle envelope,
      GuideValidators validators) {
    return FhirOutput.validated(
        validators.of(Guides.of(recipient)),
        envelope,
        recipient,
        (unfit, remarks) ->
            resources(
                new ReferralResources(
                    referral, recipient, mappings, envelope.linkBase(recipient), remarks),
                Guides.of(recipient),
                current,
                unfit));
  }

  /** For explaining a translation. It is never sent. */
  public static Bundle unvalidated(
      Referral referral,
      Partner recipient,
      Mappings mappings,
      OutgoingBundle envelope,
      Remarks remarks) {
    ReferralResources source =
        new ReferralResources(referral, recipient, mappings, envelope.linkBase(recipient), remarks);
    return envelope.pack(resources(source, Guides.of(recipient), null, Set.of()), recipient);
  }

  private static List<Resource> resources(
      ReferralResources source, Guide guide, @Nullable Task current, Set<String> unfit) {
    DraftResources draft = source.request(guide, unfit);
    Task task = draft.task();
    Step step = draft.referral().lastStep();
    if (current != null) {
      RecipientTask.keepRecipientsPart(current.copy(), task, guide);
    }
    Optional<String> gap = Notices.ofGap(draft.referral());
    task.setNote(
        task.getNote().stream()
            .filter(
                note ->
                    gap.map(
                            notice ->
                                notice.equals(note.getText())
                                    || isRecipients(note, draft.referral()))
                        .orElse(!ConsentGap.isNotice(note.getText())))
            .collect(Collectors.toCollection(ArrayList::new)));
    gap.filter(notice -> task.getNote().stream().map(Annotation::getText).noneMatch(notice::equals))
        .ifPresent(
            notice ->
                task.addNote(
                    NoteWriter.complete(
                        new Annotation().setText(notice),
                        draft.referringOrganization(),
                        step.at())));
    if (current == null || !(step.kind().bringsRequest() || step.kind().isFromPatient())) {
      guide.setState(task, step.state(), step.reason());
    }
    if (step.kind() == Step.Kind.CHANGED || step.kind() == Step.Kind.PATIENT_ANSWERED) {
      NoteWriter.addOnce(
          task,
          NoteWriter.complete(
              new Annotation().setText(step.notes().stream().findFirst().orElse(CHANGE_NOTE)),
              draft.referringOrganization(),
              step.at()));
    }
    return ReferralResources.finish(draft, guide);
  }

  /** A Task's notes may also be the referrer's. */
  private static boolean isRecipients(Annotation note, Referral referral) {
    String text = Fhir.text(note.getTextElement()).strip();
    return referral.history().stream()
        .filter(step -> step.kind() == Step.Kind.REPORTED)
        .flatMap(step -> Stream.concat(step.notes().stream(), Stream.ofNullable(step.reason())))
        .anyMatch(reported -> reported.contains(text));
  }
}
