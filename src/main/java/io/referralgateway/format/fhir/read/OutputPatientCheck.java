package io.referralgateway.format.fhir.read;

import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.diagnostics.Refusal;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;

/** Checks that what a recipient reports is about the referral's patient. */
record OutputPatientCheck(IncomingBundle incoming, Referral referral) {
  /** A report on somebody else must never reach the referrer's chart. */
  void requirePatient(Reference subject, String type) {
    if ((subject.hasReference() || subject.hasIdentifier()) && !isPatient(subject)) {
      throw new Refusal(
          Refusal.Kind.WRONG_PATIENT,
          type + ".subject",
          "this output is not for the referral's patient");
    }
  }

  boolean isPatient(Reference subject) {
    Reference own = StatusReader.subject(incoming);
    return (subject.hasReference()
            && own.hasReference()
            && IncomingBundle.idOf(subject.getReference())
                .equals(IncomingBundle.idOf(own.getReference()))
            && incoming.resolve(subject, Patient.class).isEmpty())
        || incoming
            .resolve(subject, Patient.class)
            .filter(
                patient -> incoming.resolve(own, Patient.class).filter(patient::equals).isPresent())
            .isPresent()
        || PatientMatch.same(
            referral,
            incoming.fetch(subject, Patient.class).orElseGet(() -> StatusReader.named(subject)));
  }
}
