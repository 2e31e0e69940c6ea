package io.referralgateway.hl7v2.read;

import io.referralgateway.hl7v2.Er7;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.referral.Content;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.hl7.fhir.r4.model.Patient;

/** Runs the mappers over a message, and reports what none of them read. */
final class RequestMapper {
  /** Segments that are about the transfer and not about the referral. */
  private static final Set<String> ENVELOPE = Set.of("MSH", "SFT", "UAC", "EVN");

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
    ResultMapper.map(reading);
    ConsentMapper.map(reading);
    List<String> recipientNames = RecipientNames.of(reading.message, reading.tables);
    reportUnmapped(reading);
    return new Request(
        recipientNames, Content.of(reading.resources), Format.HL7V2, Er7.encode(reading.message));
  }

  private static void reportUnmapped(Reading reading) {
    Set<String> unmapped = new LinkedHashSet<>();
    for (Segment segment : reading.message.segments()) {
      if (ENVELOPE.contains(segment.name()) || segment.filled().findAny().isEmpty()) {
        continue;
      }
      if (segment.wasRead()) {
        segment.unread().forEach(field -> unmapped.add(segment.place(field)));
      } else {
        unmapped.add(segment.name());
      }
    }
    if (!unmapped.isEmpty()) {
      reading.remarks.add("not mapped", String.join(", ", unmapped));
    }
  }
}
