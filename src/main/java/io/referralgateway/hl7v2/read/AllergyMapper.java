package io.referralgateway.hl7v2.read;

import io.referralgateway.hl7v2.Segment;
import io.referralgateway.mapping.Table;
import io.referralgateway.referral.Absent;
import io.referralgateway.referral.Fhir;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.CodeableConcept;

/** AL1 as AllergyIntolerance. */
final class AllergyMapper {
  private AllergyMapper() {}

  static void map(Reading reading) {
    for (Segment al1 : reading.message.all("AL1")) {
      al1.skip(1);
      CodeableConcept allergen = reading.codes.concept(al1, 3);
      if (allergen.isEmpty()) {
        continue;
      }
      AllergyIntolerance allergy =
          new AllergyIntolerance().setCode(allergen).setPatient(reading.patient());
      // FHIR demands a status (ait-1), and AL1 lists only the allergies that a patient has.
      allergy.setClinicalStatus(
          Fhir.concept(
              "http://terminology.hl7.org/CodeSystem/allergyintolerance-clinical", "active"));
      reading
          .codes
          .lookUp(Table.ALLERGY_CATEGORY, al1, 2)
          .map(AllergyIntolerance.AllergyIntoleranceCategory::fromCode)
          .ifPresent(allergy::addCategory);
      reading.times.dateTime(al1, 6).ifPresent(allergy::setOnset);
      AllergyIntolerance.AllergyIntoleranceReactionComponent reaction =
          new AllergyIntolerance.AllergyIntoleranceReactionComponent();
      al1.repeats(5).forEach(value -> reaction.addManifestation().setText(value.text()));
      reading
          .codes
          .lookUp(Table.ALLERGY_SEVERITY, al1, 4)
          .map(AllergyIntolerance.AllergyIntoleranceSeverity::fromCode)
          .ifPresent(reaction::setSeverity);
      if (!reaction.isEmpty()) {
        Absent.ifEmpty(reaction.getManifestationFirstRep());
        allergy.addReaction(reaction);
      }
      reading.support("allergy", allergy);
    }
  }
}
