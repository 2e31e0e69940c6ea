package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.Reading;
import io.referralgateway.format.hl7v2.read.segment.LabelMapper;
import io.referralgateway.format.hl7v2.read.segment.NoteMapper;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.format.hl7v2.read.segment.ResultMapper;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Remarks;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;

/** What a recipient's message holds besides the state: results, documents and notes. */
final class ReportMapper {
  /** These say which referral, patient and visit a report is about, and what its state is. */
  private static final Set<String> IDENTIFYING =
      Set.of(
          "MSA", "ERR", "RF1", "PID", "PD1", "PRD", "CTD", "PV1", "ORC", "TQ1", "SCH", "RGS", "AIL",
          "AIP");

  private ReportMapper() {}

  /** The report with the message's own feedback. */
  static ReferralEvent.StatusReported complete(ReferralEvent.StatusReported bare, Reading reading) {
    ResultMapper.map(reading, false);
    NoteMapper.map(reading);
    // The statements that these belong to are not read from a report, but their notes are.
    reading
        .message
        .groups("IAM", "PRB", "GOL", SegmentGroup.DRUG_ORDER)
        .forEach(group -> reading.note(NoteMapper.textOf(reading, group)));
    LabelMapper.map(reading);
    reading.unmapped.report(reading.message, IDENTIFYING, reading.remarks);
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

  /** The day of MSH-7, as its sender wrote it. */
  static String day(Reading reading) {
    return StringUtils.left(reading.message.header().get(7), 8);
  }
}
