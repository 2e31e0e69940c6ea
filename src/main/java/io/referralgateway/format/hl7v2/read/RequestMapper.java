package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Er7;
import io.referralgateway.format.hl7v2.read.field.Reading;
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

  static Request map(Reading reading) {
    Patient patient = PatientMapper.map(reading);
    reading.resources.add(Content.PATIENT_ID, patient);
    reading.request.setSubject(reading.patient());
    if (reading.message.type().matches("OMG|OSU")) {
      OrderMapper.map(reading, patient);
      DiagnosisMapper.map(reading);
    } else {
      ProviderMapper.map(reading, patient, reading.message.groups("PRD"));
      DiagnosisMapper.map(reading);
      ReferralMapper.map(reading);
    }
    ServiceMapper.map(reading);
    NoteMapper.map(reading);
    CoverageMapper.map(reading);
    AuthorizationMapper.map(reading);
    AllergyMapper.map(reading);
    ProblemMapper.map(reading);
    MedicationMapper.map(reading);
    GoalMapper.map(reading);
    ResultMapper.map(reading, true);
    ConsentMapper.map(reading);
    LabelMapper.map(reading);
    List<String> recipientNames = RecipientNames.of(reading.message, reading.tables);
    reading.unmapped.report(reading.message, Set.of(), reading.remarks);
    return new Request(
        recipientNames, Content.of(reading.resources), Format.HL7V2, Er7.encode(reading.message));
  }
}
