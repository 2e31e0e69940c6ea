package io.referralgateway.referral.clinical;

import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import java.util.ArrayList;
import java.util.List;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.QuestionnaireResponse;
import org.hl7.fhir.r4.model.QuestionnaireResponse.QuestionnaireResponseItemComponent;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** A QuestionnaireResponse as one Observation for each answer. */
public final class QuestionnaireAnswers {

  private static final String LOINC = "http://loinc.org";

  private static final String FOR_SOME_ANSWERS = "for-some-answers";

  private QuestionnaireAnswers() {}

  /** For a response of which only some answers are restricted. The others do not inherit it. */
  public static Coding labelForSomeAnswers() {
    return (Coding) SecurityLabels.of("R", "").setId(FOR_SOME_ANSWERS);
  }

  /** None for one that is not completed. */
  public static List<Observation> of(QuestionnaireResponse response) {
    if (!isCompleted(response)) {
      return List.of();
    }
    List<Observation> found = new ArrayList<>();
    for (QuestionnaireResponseItemComponent item :
        ElementWalker.within(response, QuestionnaireResponseItemComponent.class)) {
      for (QuestionnaireResponse.QuestionnaireResponseItemAnswerComponent answer :
          item.getAnswer()) {
        if (answer.hasValue() && item.hasLinkId()) {
          Observation result =
              new Observation()
                  .setStatus(Observation.ObservationStatus.FINAL)
                  .setCode(question(item))
                  .setSubject(response.getSubject().copy())
                  .setEffective(
                      response.getAuthored() == null ? null : response.getAuthoredElement().copy())
                  .setValue(value(answer.getValue()));
          result.setId(response.getIdPart() + "-" + (found.size() + 1));
          SecurityLabels.add(
              result,
              SecurityLabels.on(response).stream()
                  .filter(label -> !FOR_SOME_ANSWERS.equals(label.getId()))
                  .toList());
          found.add(result);
        }
      }
    }
    return found;
  }

  public static boolean isCompleted(QuestionnaireResponse response) {
    return Fhir.text(response.getStatusElement()).matches("completed|amended");
  }

  /** A linkId may be a path whose last part is the question's code. */
  private static CodeableConcept question(QuestionnaireResponseItemComponent item) {
    String code = StringUtils.normalizeSpace(item.getLinkId().replaceFirst(".*/(?=.)", ""));
    return new CodeableConcept(new Coding(code.matches("\\d+-\\d") ? LOINC : null, code, null))
        .setText(item.getText());
  }

  private static Type value(Type given) {
    if (given instanceof Coding coding) {
      return new CodeableConcept(coding.copy());
    }
    if (given instanceof BooleanType flag && flag.getValue() != null) {
      return new CodeableConcept(
          flag.getValue() ? new Coding(LOINC, "LA33-6", "Yes") : new Coding(LOINC, "LA32-8", "No"));
    }
    return given instanceof Quantity ? given.copy() : new StringType(ValueWords.PLAIN.of(given));
  }
}
