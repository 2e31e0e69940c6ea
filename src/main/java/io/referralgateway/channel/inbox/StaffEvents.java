package io.referralgateway.channel.inbox;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.UUID;
import java.util.function.UnaryOperator;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/** What staff say of a referral that the gateway has, as events. */
public final class StaffEvents {
  private static final String QUESTION = "Question: ";

  private StaffEvents() {}

  /** With no state, the report is taken in whatever state the referral has by then. */
  public static ReferralEvent report(
      Referral referral,
      @Nullable State state,
      String reason,
      String note,
      List<Resource> items,
      Visit visit) {
    return new ReferralEvent.StatusReported(
        referral.id(),
        null,
        patientOf(referral),
        requireNonNullElse(state, State.REQUESTED),
        state == null,
        Texts.orNull(reason),
        note.isEmpty() ? List.of() : List.of(note),
        Feedback.typed(items, UUID.randomUUID().toString()),
        visit,
        null,
        // A later note with the same words is then another one.
        Instant.now().toString());
  }

  /** No format has a message for a referrer's note alone, so it is a change of the request. */
  public static ReferralEvent referrersNote(Referral referral, String text, ZonedDateTime now) {
    return change(referral, request -> request.withNote(text, now));
  }

  /** It takes the place of whatever the request said of sharing information. */
  public static ReferralEvent newConsent(Referral referral, ZonedDateTime now) {
    return change(
        referral,
        request -> {
          ResourceSet content = request.content().open();
          ServiceRequest order = content.only(ServiceRequest.class);
          List<Consent> earlier =
              content.all(Consent.class).stream().filter(Consents::mayBeAboutPrivacy).toList();
          order
              .getSupportingInfo()
              .removeIf(
                  link -> content.find(link, Consent.class).filter(earlier::contains).isPresent());
          order.addSupportingInfo(
              content.add("consent-" + now.toEpochSecond(), Addressing.consent(now)));
          return new Request(
              request.recipientNames(),
              Content.of(
                  ResourceSet.of(
                      content.all().stream().filter(each -> !earlier.contains(each)).toList())),
              request.format(),
              TypedRequest.of(request)
                  .map(typed -> typed.with("consent", "yes").json())
                  .orElse(request.referrerView()));
        });
  }

  public static ReferralEvent change(Referral referral, UnaryOperator<Request> amendment) {
    return new ReferralEvent.Changed(referral.placerId(), patientOf(referral), amendment);
  }

  public static ReferralEvent cancellation(Referral referral, String reason) {
    return new ReferralEvent.CancellationAsked(
        referral.placerId(), patientOf(referral), reason, false);
  }

  public static String question(String text) {
    return QUESTION + text;
  }

  /** A partner's own software has no mark for a question but the question mark. */
  public static boolean isQuestion(String note) {
    return note.contains(QUESTION) || note.matches("(?s).*\\?(\\s.*)?");
  }

  static Annotation note(String text, ZonedDateTime at) {
    return NoteTopic.REQUEST.note(text).setTimeElement(Fhir.dateTime(at));
  }

  private static Patient patientOf(Referral referral) {
    return (Patient) new Patient().setId(referral.publishedId(Content.PATIENT_ID));
  }
}
