package io.referralgateway.format.fhir.guide;

import io.referralgateway.format.datatype.Units;
import io.referralgateway.referral.content.AbsentValue;
import io.referralgateway.referral.content.CodeNames;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.usecase.DataItem;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CareTeam;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Medication;
import org.hl7.fhir.r4.model.MedicationRequest;
import org.hl7.fhir.r4.model.MedicationStatement;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Procedure;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Reference;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * Gives each entry of a use case its profile. One that lacks what the profile demands goes without
 * it, and nothing is made up.
 */
record BserEntryProfiles(
    DraftResources draft, BserRelease release, @Nullable BserUseCase useCase, boolean feedback) {
  private static final String CATEGORIES =
      "http://terminology.hl7.org/CodeSystem/observation-category";
  private static final String YES_OR_NO = "http://terminology.hl7.org/CodeSystem/v2-0136";
  private static final String PROBLEM = "problem-list-item";
  private static final String ANY = "";

  /**
   * @param category empty where the profile wants none
   * @param values the types that the value may have, with | between them
   */
  private record Profile(String url, String category, boolean isFinal, String values) {}

  void declare(DataItem item, Resource entry) {
    Optional<String> lacking =
        entry instanceof Observation result ? observation(item, result) : other(entry);
    lacking.ifPresent(
        what ->
            draft
                .remarks()
                .add(item.words(), "it goes without its profile, which demands " + what));
  }

  private Optional<String> observation(DataItem item, Observation result) {
    if (!result.hasSubject()) {
      result.setSubject(draft.request().getSubject().copy());
    }
    Optional<VitalSign> vital = VitalSign.of(item);
    if (vital.isPresent()) {
      return vital
          .get()
          .conform(result, item, draft.tables())
          .or(() -> Optional.of("a day").filter(unused -> !result.hasEffective()))
          .or(
              () ->
                  fit(
                      result,
                      new Profile(vital.get().profile(release), "vital-signs", false, ANY)));
    }
    return switch (item.name()) {
      case "hba1c" -> laboratory(result);
      case "smoking-status" -> smoking(result);
      case "nicotine-replacement" ->
          release == BserRelease.BALLOT ? Optional.empty() : authorization(result);
      case "best-day-to-call", "best-time-to-call", "may-leave-message" ->
          fit(result, own("TelcomCommunicationPreferences", "string"));
      case "visits-attended", "visits-missed" ->
          fit(result, byRelease("ParticipationFeedback", "Quantity", socialHistory()));
      case "employment", "education" ->
          release == BserRelease.BALLOT ? fit(result, socialHistory()) : Optional.empty();
      default -> ofUseCase().flatMap(profile -> fit(result, profile));
    };
  }

  /** The profile for whatever else the use case observes, where it has one. */
  private Optional<Profile> ofUseCase() {
    Profile therapy =
        new Profile(
            BserGuide.BASE + "StructureDefinition/bser-referral-observation", "therapy", true, ANY);
    if (useCase == BserUseCase.EARLY_CHILDHOOD_NUTRITION) {
      return Optional.of(
          feedback
              ? byRelease(
                  "EarlyChildhoodNutritionFeedback", "boolean|string|CodeableConcept", therapy)
              : byRelease("EarlyChildhoodNutrition", "boolean|string", therapy));
    }
    if (feedback && useCase == BserUseCase.ARTHRITIS) {
      return Optional.of(byRelease("ArthritisFeedback", "boolean|string|CodeableConcept", therapy));
    }
    String cessation =
        "dateTime|Quantity|" + (release == BserRelease.FIRST ? "boolean" : "CodeableConcept");
    return Optional.of(byRelease("TobaccoUseCessationFeedback", cessation, socialHistory()))
        .filter(unused -> feedback && useCase == BserUseCase.TOBACCO_CESSATION);
  }

  private Profile byRelease(String stem, String values, Profile inTheBallot) {
    return release == BserRelease.BALLOT ? inTheBallot : own(stem + "Observation", values);
  }

  private static Profile own(String name, String values) {
    return new Profile(BserGuide.profile(name), "", true, values);
  }

  private static Profile socialHistory() {
    return new Profile(UsCore.profile("observation-social-history"), "social-history", false, ANY);
  }

  private Optional<String> laboratory(Observation result) {
    if (result.getValue() instanceof Quantity amount) {
      Units.inUcum(amount, draft.tables());
      if (amount.hasSystem() && !Units.UCUM.equals(amount.getSystem())) {
        return Optional.of("a unit in UCUM");
      }
    }
    return fit(
        result,
        release == BserRelease.BALLOT
            ? new Profile(UsCore.profile("observation-lab"), "laboratory", false, ANY)
            : new Profile(BserGuide.profile("HA1C-Observation"), "laboratory", true, "Quantity"));
  }

  private Optional<String> smoking(Observation result) {
    Optional<String> lacking =
        fit(
            result,
            new Profile(
                UsCore.profile("smokingstatus"), "social-history", true, "CodeableConcept"));
    if (lacking.isEmpty()) {
      AbsentValue.ifEmpty(
          release == BserRelease.FIRST
              ? result.getIssuedElement()
              : result.getEffectiveDateTimeType());
    }
    return lacking;
  }

  private Optional<String> authorization(Observation result) {
    Coding wanted = BserCounterparts.nicotineReplacement();
    result
        .getCode()
        .setText(Fhir.words(result.getCode()))
        .getCoding()
        .removeIf(coding -> wanted.getCode().equals(coding.getCode()));
    result.getCode().getCoding().add(0, wanted);
    return fit(result, own("NRT-AuthorizationStatus", "CodeableConcept"));
  }

  private Optional<String> fit(Observation result, Profile profile) {
    Type value = asOneOf(result.getValue(), profile.values());
    if (profile.isFinal() && result.getStatus() != Observation.ObservationStatus.FINAL) {
      return Optional.of("the status final");
    }
    if (!profile.values().equals(ANY)
        && (value == null || !value.fhirType().matches(profile.values()))) {
      return Optional.of("a value of the type " + profile.values().replace("|", " or "));
    }
    if (result.hasEffective()
        && !(result.getEffective() instanceof DateTimeType time
            && Fhir.text(time).length() >= "2026-01-01".length())) {
      return Optional.of("one time, to the day at least");
    }
    if (result.getPerformer().stream()
        .anyMatch(link -> draft.resources().find(link, CareTeam.class).isPresent())) {
      return Optional.of("a person or an organisation as the performer");
    }
    if (!profile.category().isEmpty()
        && result.getCategory().stream()
            .noneMatch(each -> each.hasCoding(CATEGORIES, profile.category()))) {
      result.getCategory().add(0, Fhir.concept(CATEGORIES, profile.category()));
    }
    return declared(result.setValue(value), profile.url());
  }

  /**
   * A boolean and the codes of table 0136 say the same, as do a count and a quantity without a
   * unit.
   */
  private static @Nullable Type asOneOf(@Nullable Type value, String types) {
    if (value instanceof IntegerType count && count.hasValue() && types.contains("Quantity")) {
      return new Quantity(count.getValue().longValue());
    }
    if (value instanceof BooleanType answer
        && answer.hasValue()
        && types.contains("CodeableConcept")
        && !types.contains("boolean")) {
      return new CodeableConcept(
          new Coding(
              YES_OR_NO, answer.booleanValue() ? "Y" : "N", answer.booleanValue() ? "Yes" : "No"));
    }
    if (value instanceof CodeableConcept answer
        && types.contains("boolean")
        && !types.contains("CodeableConcept")) {
      String code = Fhir.text(answer.getCodingFirstRep().getCodeElement());
      return code.matches("[YN]") && CodeNames.ownWords(answer).matches("(?i)y(es)?|no?")
          ? new BooleanType(code.equals("Y"))
          : value;
    }
    return value;
  }

  private Optional<String> other(Resource entry) {
    if (entry instanceof Condition diagnosis
        && useCase == BserUseCase.HYPERTENSION
        && release != BserRelease.BALLOT) {
      return diagnosis(diagnosis);
    }
    if (entry instanceof MedicationStatement taken && release != BserRelease.BALLOT) {
      return taken.hasMedicationCodeableConcept()
              && taken.getDosage().size() <= 1
              && taken.getDosage().stream().allMatch(BserEntryProfiles::isPlainDose)
          ? declared(taken, BserGuide.profile("MedicationStatement"))
          : Optional.of("the drug's code, and at most one dose that is a quantity")
              .filter(unused -> release != BserRelease.FIRST); // Its bundles take any.
    }
    if (entry instanceof MedicationRequest order && release == BserRelease.BALLOT) {
      return prescription(order);
    }
    if (entry instanceof Procedure procedure && release == BserRelease.BALLOT) {
      if (!procedure.hasPerformed()
          && Fhir.text(procedure.getStatusElement()).matches("completed|in-progress")) {
        procedure.setPerformed(AbsentValue.mark(new DateTimeType()));
      }
      return declared(procedure, UsCore.profile("procedure"));
    }
    if (entry instanceof Medication drug) {
      return drug.hasStatus() && drug.hasCode()
          ? declared(drug, BserGuide.profile("TobaccoUseCessationFeedbackMedication"))
          : Optional.of("a code and a status");
    }
    return Optional
        .empty(); // An allergy, and the ballot's diagnosis, have US Core's profile in any section.
  }

  private Optional<String> diagnosis(Condition diagnosis) {
    List<Coding> categories =
        diagnosis.getCategory().stream()
            .flatMap(category -> category.getCoding().stream())
            .toList();
    if (diagnosis.getCategory().size() != 1
        || categories.size() != 1
        || !PROBLEM.equals(categories.get(0).getCode())) {
      return Optional.of("the one category " + PROBLEM);
    }
    if (diagnosis.getOnset() instanceof Period || diagnosis.getOnset() instanceof Range) {
      return Optional.of("a single onset");
    }
    if (release == BserRelease.FIRST) {
      if (diagnosis.getCode().getCoding().size() != 1) {
        return Optional.of("a single code");
      }
      diagnosis
          .setCategory(null)
          .addCategory()
          .addCoding(new Coding(UsCore.CONDITION_CATEGORIES, PROBLEM, "Problem List Item"));
    }
    return declared(diagnosis, BserGuide.profile("Diagnosis"));
  }

  private Optional<String> prescription(MedicationRequest order) {
    if (order.getEncounter().hasReference()) {
      return Optional.of("a US Core Encounter");
    }
    if (order.getMedication() instanceof Reference link) {
      draft
          .resources()
          .find(link, Medication.class)
          .ifPresent(drug -> AbsentValue.ifEmpty(drug.getCode()));
    }
    AbsentValue.ifEmpty(order.getRequester());
    return declared(order, UsCore.profile("medicationrequest"));
  }

  private static boolean isPlainDose(Dosage dosage) {
    List<Dosage.DosageDoseAndRateComponent> doses =
        dosage.getDoseAndRate().stream().filter(each -> !each.isEmpty()).toList();
    return dosage.isEmpty()
        || (doses.size() == 1
            && doses.get(0).hasDoseQuantity()
            && (!doses.get(0).hasRate() || doses.get(0).hasRateRatio()));
  }

  private static Optional<String> declared(Resource entry, String profile) {
    entry.getMeta().setProfile(null).addProfile(profile);
    return Optional.empty();
  }
}
