package io.referralgateway.format.datatype;

import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.clinical.Qualifiers;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.Optional;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;

/** The statuses and categories of clinical resources, as v2's and CDA's readers both set them. */
public final class ClinicalCodes {
  private static final String HL7 = "http://terminology.hl7.org/CodeSystem/";
  private static final Set<String> VERIFICATIONS =
      Set.of(
          "unconfirmed", "provisional", "differential", "confirmed", "refuted", "entered-in-error");

  private ClinicalCodes() {}

  public static Condition problem(CodeableConcept code) {
    return new Condition()
        .setCode(code)
        .setSubject(Feedback.patient())
        .addCategory(Fhir.concept(HL7 + "condition-category", "problem-list-item"));
  }

  /**
   * FHIR demands a clinical status (ait-1), and a list has the allergies that a patient has unless
   * it says otherwise.
   */
  public static AllergyIntolerance allergy(CodeableConcept code) {
    AllergyIntolerance allergy =
        new AllergyIntolerance().setCode(code).setPatient(Feedback.patient());
    setStatus(allergy, "active");
    return allergy;
  }

  /**
   * Sets the clinical or the verification status, whichever has that code. A condition that is
   * refuted or entered in error gets no active status.
   */
  public static void setStatus(Condition problem, String code) {
    if (VERIFICATIONS.contains(code)) {
      problem.setVerificationStatus(Fhir.concept(HL7 + "condition-ver-status", code));
    } else {
      problem.setClinicalStatus(Fhir.concept(HL7 + "condition-clinical", code));
    }
    if (Fhir.words(problem.getVerificationStatus()).matches("refuted|entered-in-error")) {
      problem.setClinicalStatus(null);
    }
  }

  /** As for a problem, of whose statuses an allergy has only some. */
  public static void setStatus(AllergyIntolerance allergy, String problemsCode) {
    String code =
        problemsCode
            .replaceFirst("provisional|differential", "unconfirmed")
            .replaceFirst("recurrence|relapse", "active")
            .replace("remission", "inactive");
    if (VERIFICATIONS.contains(code)) {
      allergy.setVerificationStatus(Fhir.concept(HL7 + "allergyintolerance-verification", code));
    } else {
      allergy.setClinicalStatus(Fhir.concept(HL7 + "allergyintolerance-clinical", code));
    }
    switch (Fhir.words(allergy.getVerificationStatus())) {
      case "entered-in-error" -> allergy.setClinicalStatus(null);
      case "refuted" ->
          allergy.setClinicalStatus(Fhir.concept(HL7 + "allergyintolerance-clinical", "inactive"));
      default -> {}
    }
  }

  /** FHIR allows an end only to a problem that is over (con-4), so any other has it in a note. */
  public static void setEnd(Condition problem, DateTimeType end) {
    if (Fhir.words(problem.getClinicalStatus()).matches("inactive|remission|resolved")) {
      problem.setAbatement(end);
    } else {
      problem.addNote(NoteTopic.STATEMENT.note("End: " + ValueWords.PLAIN.of(end)));
    }
  }

  /** FHIR has three degrees. Any other, such as "fatal", also goes in words. */
  public static void setSeverity(
      AllergyIntolerance.AllergyIntoleranceReactionComponent reaction,
      String code,
      String words,
      CodeTables tables) {
    Optional<CodeTables.Entry> known =
        tables
            .entry(CodeTable.ALLERGY_SEVERITY, code)
            .or(() -> tables.entry(CodeTable.ALLERGY_SEVERITY, words));
    known.ifPresent(
        entry ->
            reaction.setSeverity(
                AllergyIntolerance.AllergyIntoleranceSeverity.fromCode(entry.value())));
    reaction.setDescription(
        Texts.orNull(
            Texts.labelled("Severity: ", known.map(CodeTables.Entry::display).orElse(words))));
  }

  public static CodeableConcept observationCategory(String code) {
    return Fhir.concept(HL7 + "observation-category", code);
  }

  public static CodeableConcept unknownValue() {
    return Fhir.concept(HL7 + "data-absent-reason", "unknown");
  }

  public static CodeableConcept interpretation(String code, String words, CodeTables tables) {
    return tables
        .entry(CodeTable.INTERPRETATION, code)
        .map(
            entry ->
                new CodeableConcept(
                    new Coding(
                        HL7 + "v3-ObservationInterpretation",
                        entry.value(),
                        Texts.orNull(entry.display()))))
        .orElseGet(() -> new CodeableConcept().setText(Texts.first(words, code)));
  }

  /** Reports a status that is not known, and gives the note that its statement has to carry. */
  public static Annotation notUnderstood(String status, String place, Remarks remarks) {
    remarks.add(
        place,
        "the status \"" + status + "\" is not understood, so its statement goes with a warning");
    return new Annotation()
        .setText(
            StringUtils.capitalize(Qualifiers.warning("the status \"" + status + "\"").words()));
  }
}
