package io.referralgateway.hl7v2.read;

import io.referralgateway.hl7v2.Segment;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Fhir;
import io.referralgateway.text.Texts;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Condition;

/** DG1 as Conditions, which are also the reasons for the referral. */
final class DiagnosisMapper {
  private DiagnosisMapper() {}

  static void map(Reading reading) {
    for (Segment dg1 : reading.message.all("DG1")) {
      dg1.skip(1);
      CodeableConcept code = reading.codes.conceptWithNeighbours(dg1, 3);
      if (code.isEmpty() || dg1.get(21).equalsIgnoreCase("D")) {
        continue;
      }
      Condition condition = new Condition().setCode(code).setSubject(reading.patient());
      condition.addCategory(
          Fhir.concept(
              "http://terminology.hl7.org/CodeSystem/condition-category", "problem-list-item"));
      reading.times.dateTime(dg1, 5).ifPresent(condition::setOnset);
      reading
          .codes
          .lookUp(Table.DIAGNOSIS_TYPE, dg1, 6)
          .ifPresent(
              status ->
                  condition.setVerificationStatus(
                      Fhir.concept(
                          "http://terminology.hl7.org/CodeSystem/condition-ver-status", status)));
      condition
          .getAsserter()
          .setDisplay(Texts.orNull(Texts.join(" ", dg1.field(16).text(3), dg1.field(16).get(2))));
      reading.times.dateTime(dg1, 19).ifPresent(condition::setRecordedDateElement);
      if (!dg1.get(20).isEmpty()) {
        condition.addIdentifier(reading.identifiers.entity(dg1.field(20), true));
      }
      reading
          .request
          .addReasonCode(code.copy())
          .addReasonReference(reading.resources.addNext("condition", condition));
    }
  }
}
