package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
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
          "AIP", "TXA");

  private ReportMapper() {}

  /** The report with the message's own feedback. */
  static ReferralEvent.StatusReported complete(
      ReferralEvent.StatusReported bare, MappingContext context) {
    ResultMapper.map(context, false);
    NoteMapper.map(context);
    // These segments are not read from a report, but the notes that follow them are.
    context
        .message
        .groups("IAM", "PRB", "GOL", SegmentGroup.DRUG_ORDER)
        .forEach(group -> context.note(NoteMapper.textOf(context, group)));
    LabelMapper.map(context);
    context.unmapped.report(context.message, IDENTIFYING, context.remarks);
    return bare.with(
        context.request.getNote().stream().map(Annotation::getText).toList(),
        context.request.getSupportingInfo().stream()
            .flatMap(link -> context.resources.find(link, Resource.class).stream())
            .toList());
  }

  /** The patient, only to be compared, so what is not mapped of them needs no remark. */
  static Patient patient(MappingContext context) {
    return PatientMapper.map(
        new MappingContext(context.message, context.sender, context.tables, new Remarks()));
  }

  /** The day of MSH-7, as its sender wrote it. */
  static String day(MappingContext context) {
    return StringUtils.left(context.message.header().get(7), 8);
  }
}
