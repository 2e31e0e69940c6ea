package io.referralgateway.referral;

import io.referralgateway.referral.content.Content;
import java.util.List;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** What a message means, whatever its format. */
public sealed interface ReferralEvent {
  /** The event with the full name of the referral that a person has chosen for it. */
  default ReferralEvent about(Referral chosen) {
    PlacerId id = chosen.placerId();
    if (this instanceof Requested event) {
      return new Requested(id, false, event.request(), event.amendment());
    } else if (this instanceof Changed event) {
      return new Changed(id, event.patient(), event.amendment());
    } else if (this instanceof CancellationAsked event) {
      return new CancellationAsked(id, event.patient(), event.reason(), event.inError());
    } else if (this instanceof StatusAsked event) {
      return new StatusAsked(id, event.patient());
    }
    return this;
  }

  /**
   * A new referral.
   *
   * @param borrowedId the message had no referral id, so the id is the message's and may recur
   * @param amendment what it makes of the request so far, if the gateway has the referral already
   */
  record Requested(
      PlacerId placerId, boolean borrowedId, Request request, UnaryOperator<Request> amendment)
      implements ReferralEvent {
    public Requested(PlacerId placerId, boolean borrowedId, Request request) {
      this(placerId, borrowedId, request, earlier -> request);
    }
  }

  /**
   * A partner's late acknowledgement of a message that it was sent. It changes no referral.
   *
   * @param field where the format has that id
   * @param messageId the id by which the partner knows that message
   */
  record Acknowledged(String field, String messageId, boolean positive, String text)
      implements ReferralEvent {}

  /**
   * A message that says nothing new of a referral. Its reader has made sure that the sender is a
   * party to that.
   */
  record Restated(String referralId) implements ReferralEvent {}

  /** A referrer's news of a patient. It may concern any number of referrals. */
  sealed interface AboutPatient extends ReferralEvent {
    /** Has the identifiers by which those referrals know the patient. */
    Patient patient();

    UnaryOperator<Request> amendment();
  }

  /**
   * A referrer has merged a patient's record into another.
   *
   * @param format that of the requests which it can amend
   * @param patient the record that is given up
   */
  record PatientMerged(Format format, Patient patient, UnaryOperator<Request> amendment)
      implements AboutPatient {}

  /** A patient may have another phone number, address, language or name, or may have died. */
  record PatientUpdated(Patient patient, UnaryOperator<Request> amendment)
      implements AboutPatient {}

  /**
   * A completed screening. It makes no referral. Its content has the patient, and a request that
   * lists her answers.
   */
  record Screened(Content content) implements ReferralEvent {}

  /** An event that concerns a referral the gateway already has. */
  sealed interface Update extends ReferralEvent {
    /** The patient as the message names them, to be compared with the referral's. */
    Patient patient();
  }

  /** An update that comes from the referrer. */
  sealed interface FromReferrer extends Update {
    PlacerId placerId();
  }

  /** A change. It may state only what differs, so it is a function of the request so far. */
  record Changed(PlacerId placerId, Patient patient, UnaryOperator<Request> amendment)
      implements FromReferrer {}

  /**
   * A cancellation. One that is {@code inError} says that the referral should never have been made.
   */
  record CancellationAsked(
      PlacerId placerId, Patient patient, @Nullable String reason, boolean inError)
      implements FromReferrer {
    public State state() {
      return inError ? State.ENTERED_IN_ERROR : State.CANCEL_REQUESTED;
    }
  }

  record StatusAsked(PlacerId placerId, Patient patient) implements FromReferrer {}

  /**
   * The recipient's report on a referral, which it names by the gateway's id or by the referrer's.
   *
   * @param coarse the format cannot express later states, so this one means "at least"
   * @param notes all that the recipient has written, of which some may have been reported before
   * @param writtenOn the day of the message, for a format whose notes have no time; else empty
   */
  record StatusReported(
      @Nullable String referralId,
      @Nullable PlacerId placerId,
      Patient patient,
      State state,
      boolean coarse,
      @Nullable String reason,
      List<String> notes,
      Feedback feedback,
      Visit visit,
      @Nullable String fillerId,
      String writtenOn)
      implements Update {
    @Override
    public StatusReported about(Referral chosen) {
      return new StatusReported(
          chosen.id(),
          placerId,
          patient,
          state,
          coarse,
          reason,
          notes,
          feedback,
          visit,
          fillerId,
          writtenOn);
    }

    /** This report with further notes, and with these items in place of its own. */
    public StatusReported with(List<String> more, List<Resource> items) {
      return new StatusReported(
          referralId,
          placerId,
          patient,
          state,
          coarse,
          reason,
          Stream.concat(notes.stream(), more.stream()).toList(),
          Feedback.of(items),
          visit,
          fillerId,
          writtenOn);
    }
  }
}
