package io.referralgateway.referral;

import io.referralgateway.referral.content.ResourceSet;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Keeps the first referrer informed of a referral that its recipient has passed on. */
public final class PassedOn {
  private PassedOn() {}

  /** To pass a referral on is to take it on. */
  public static Referral begun(Referral first, Referral onward, Instant now) {
    return first.reported(
        first.state() == State.REQUESTED ? State.ACCEPTED : first.state(),
        null,
        List.of("Passed on to " + recipientOf(onward) + "."),
        Feedback.NONE,
        Visit.NONE,
        now);
  }

  /**
   * A completion completes the first referral too, with all that was reported. After any other end
   * it stays open, since its recipient may try elsewhere.
   */
  public static Referral ended(Referral first, Referral onward, Instant now) {
    Step last = onward.lastStep();
    boolean completed = last.state() == State.COMPLETED;
    boolean closes = completed && !LifeCycle.isFinal(first.state());
    String news =
        "The referral that was passed on to %s has ended as %s%s"
            .formatted(
                recipientOf(onward),
                last.state().words(),
                last.reason() == null ? "." : ": " + last.reason());
    return first.reported(
        closes ? State.COMPLETED : first.state(),
        closes ? null : first.lastStep().reason(),
        Stream.concat(Stream.of(news), last.notes().stream()).toList(),
        completed ? Feedback.withTheirIds(reportedOn(onward)) : Feedback.NONE,
        Visit.NONE,
        now);
  }

  /** What is corrected or added after the completion is of as much concern as the completion. */
  public static Referral corrected(Referral first, Referral onward, Instant now) {
    Step last = onward.lastStep();
    return first.reported(
        first.state(),
        first.lastStep().reason(),
        Stream.concat(
                Stream.of("From " + recipientOf(onward) + ", to which it was passed on:"),
                last.notes().stream())
            .toList(),
        last.feedback(),
        Visit.NONE,
        now);
  }

  /** Her word on the referral that was passed on. {@code need} is empty for a whole one. */
  public static Referral answered(Referral first, Referral onward, String need, Instant now) {
    Map.Entry<String, PatientAnswer> said =
        PatientAnswer.in(List.of(onward.lastStep())).entrySet().iterator().next();
    return first.answered(
        said.getValue(),
        StringUtils.defaultIfEmpty(need, said.getKey()),
        "About the referral to " + recipientOf(onward) + ": " + onward.lastStep().notes().get(0),
        now);
  }

  /** All that its recipient has reported. */
  public static List<Resource> reportedOn(Referral onward) {
    return Feedback.asNowKnown(onward).values().stream()
        .flatMap(List::stream)
        .filter(item -> !PatientAnswer.is(item))
        .toList();
  }

  public static String recipientOf(Referral onward) {
    ResourceSet content = onward.request().content().open();
    return content
        .find(content.only(ServiceRequest.class).getPerformerFirstRep(), PractitionerRole.class)
        .flatMap(role -> content.find(role.getOrganization(), Organization.class))
        .map(Organization::getName)
        .orElse("another organisation");
  }
}
