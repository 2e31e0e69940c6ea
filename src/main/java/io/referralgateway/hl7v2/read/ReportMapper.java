package io.referralgateway.hl7v2.read;

import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Remarks;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;

/** What a recipient's message holds besides the state: results, documents and notes. */
final class ReportMapper {
  private ReportMapper() {}

  /** The report with the message's own feedback. */
  static ReferralEvent.StatusReported complete(ReferralEvent.StatusReported bare, Reading reading) {
    ResultMapper.map(reading);
    NoteMapper.map(reading);
    return bare.with(
        reading.request.getNote().stream().map(Annotation::getText).toList(),
        reading.request.getSupportingInfo().stream()
            .flatMap(link -> reading.resources.find(link, Resource.class).stream())
            .toList());
  }

  /** The patient, only to be compared, so what is not mapped of them needs no remark. */
  static Patient patient(Reading reading) {
    return PatientMapper.map(
        new Reading(reading.message, reading.sender, reading.tables, new Remarks()));
  }
}
