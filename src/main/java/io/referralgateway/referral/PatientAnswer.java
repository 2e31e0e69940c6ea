package io.referralgateway.referral;

import io.referralgateway.referral.content.Fhir;
import java.time.Instant;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/** What the patient herself says has come of a referral. */
public enum PatientAnswer {
  HELPED("Got help", "they got help"),
  NOT_HELPED("Did not get help", "they did not get help"),
  NOT_NEEDED("No longer needs help", "they no longer need this help");

  private static final String CODE = "patient-answer";

  private final String words;
  private final String said;

  PatientAnswer(String words, String said) {
    this.words = words;
    this.said = said;
  }

  public static Optional<PatientAnswer> named(@Nullable String key) {
    return Arrays.stream(values()).filter(each -> each.key().equals(key)).findFirst();
  }

  /** Her last answer on each need. That on the whole referral has an empty key. */
  public static Map<String, PatientAnswer> in(List<Step> steps) {
    Map<String, PatientAnswer> answers = new HashMap<>();
    for (Step step : steps) {
      if (step.kind() == Step.Kind.PATIENT_ANSWERED) {
        Observation item = (Observation) step.feedback().items().get(0);
        answers.put(
            Fhir.text(item.getCategoryFirstRep().getCodingFirstRep().getCodeElement()),
            named(item.getValueCodeableConcept().getCodingFirstRep().getCode()).orElseThrow());
      }
    }
    return answers;
  }

  public static boolean is(Resource item) {
    return item instanceof Observation answer
        && answer.getCode().hasCoding(Feedback.OUTCOME_CODES, CODE);
  }

  public static boolean isNote(String text) {
    return Arrays.stream(values()).map(PatientAnswer::note).anyMatch(text::equals);
  }

  public String key() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }

  /** The note for the two parties. */
  public String note() {
    return "The patient says that "
        + said
        + ". This is the patient's own word, and changes no status.";
  }

  Observation item(String need, int step, Instant at) {
    Observation item =
        new Observation()
            .setStatus(Observation.ObservationStatus.FINAL)
            .setCode(
                new CodeableConcept(
                    new Coding(Feedback.OUTCOME_CODES, CODE, "The patient's own answer")))
            .setSubject(Feedback.patient())
            .setEffective(Fhir.dateTime(at))
            .setValue(new CodeableConcept(new Coding(Feedback.OUTCOME_CODES, key(), words)));
    if (!need.isEmpty()) {
      item.addCategory(Fhir.concept(Feedback.SDOH_CODES, need));
    }
    item.setId(CODE + "-" + step);
    return item;
  }
}
