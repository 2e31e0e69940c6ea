package io.referralgateway.hl7v2.read;

import io.referralgateway.hl7v2.Er7;
import io.referralgateway.referral.Content;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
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
