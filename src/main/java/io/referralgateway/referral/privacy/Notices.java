package io.referralgateway.referral.privacy;

import static java.util.stream.Collectors.toSet;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.ServiceRequest;

/** The gateway's own notes on a request, which every writer puts first. */
public final class Notices {
  private Notices() {}

  public static Referral add(Referral referral, List<String> notices) {
    ResourceSet resources = referral.request().content().open();
    resources
        .only(ServiceRequest.class)
        .getNote()
        .addAll(0, notices.stream().map(NoteTopic.NOTICE::note).toList());
    return referral.withRequest(referral.request().withContent(Content.of(resources)));
  }

  /** Only the patient, the parties and the service, and what the recipient has itself reported. */
  public static Referral bare(Referral referral) {
    Request request = referral.request();
    Set<String> referrers =
        referral.history().stream()
            .filter(step -> step.kind() == Step.Kind.CANCELLATION_ASKED)
            .flatMap(step -> Stream.ofNullable(step.reason()))
            .collect(toSet());
    return referral
        .withRequest(
            new Request(
                request.recipientNames(),
                request.content().withoutClinicalData(),
                request.format(),
                ""))
        .withEachStep(
            step -> referrers.contains(step.reason()) ? step.withWords(null, step.notes()) : step);
  }

  /** The notice on a referral that has been made {@link #bare}. */
  public static Optional<String> ofGap(Referral given) {
    Content content = given.request().content();
    return Stream.of(ConsentGap.values())
        .map(ConsentGap::notice)
        .filter(content.json()::contains)
        .filter(
            text ->
                content.open().only(ServiceRequest.class).getNote().stream()
                    .anyMatch(note -> NoteTopic.NOTICE.isOf(note) && text.equals(note.getText())))
        .findFirst();
  }
}
