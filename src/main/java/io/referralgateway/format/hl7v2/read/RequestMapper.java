package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.AllergyMapper;
import io.referralgateway.format.hl7v2.read.segment.AuthorizationMapper;
import io.referralgateway.format.hl7v2.read.segment.ConsentMapper;
import io.referralgateway.format.hl7v2.read.segment.CoverageMapper;
import io.referralgateway.format.hl7v2.read.segment.DiagnosisMapper;
import io.referralgateway.format.hl7v2.read.segment.GoalMapper;
import io.referralgateway.format.hl7v2.read.segment.LabelMapper;
import io.referralgateway.format.hl7v2.read.segment.MedicationMapper;
import io.referralgateway.format.hl7v2.read.segment.NoteMapper;
import io.referralgateway.format.hl7v2.read.segment.OrderMapper;
import io.referralgateway.format.hl7v2.read.segment.PatientMapper;
import io.referralgateway.format.hl7v2.read.segment.ProblemMapper;
import io.referralgateway.format.hl7v2.read.segment.ProviderMapper;
import io.referralgateway.format.hl7v2.read.segment.ReferralMapper;
import io.referralgateway.format.hl7v2.read.segment.ResultMapper;
import io.referralgateway.format.hl7v2.read.segment.ServiceMapper;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Patient;

/** Runs the mappers over a message, and reports what none of them read. */
final class RequestMapper {

  private RequestMapper() {}

  static Request map(MappingContext context) {
    Patient patient = PatientMapper.map(context);
    context.resources.add(Content.PATIENT_ID, patient);
    context.request.setSubject(context.patient());
    if (context.message.type().isOrder() || context.message.type() == MessageType.OSU) {
      OrderMapper.map(context, patient);
      DiagnosisMapper.map(context);
    } else {
      ProviderMapper.map(context, patient, context.message.groups("PRD"));
      DiagnosisMapper.map(context);
      ReferralMapper.map(context);
    }
    ServiceMapper.map(context);
    NoteMapper.map(context);
    CoverageMapper.map(context);
    AuthorizationMapper.map(context);
    AllergyMapper.map(context);
    ProblemMapper.map(context);
    MedicationMapper.map(context);
    GoalMapper.map(context);
    ResultMapper.map(context, true);
    ConsentMapper.map(context);
    LabelMapper.map(context);
    List<String> recipientNames = RecipientNames.of(context.message, context.tables);
    context.unmapped.report(context.message, Set.of(), context.remarks);
    return new Request(
        recipientNames,
        Content.of(context.resources),
        Format.HL7V2,
        Er7Codec.encode(context.message));
  }
}
