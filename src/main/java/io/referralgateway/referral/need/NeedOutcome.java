package io.referralgateway.referral.need;

import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.usecase.SdohDomains;
import java.time.Instant;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;

/**
 * What has come of one need of a referral, which ends that need. It travels as a result whose code
 * is the need's domain.
 */
public record NeedOutcome(String need, CodeableConcept value, boolean helped) {

  /** Starts the id of the item of a need that has ended without help. */
  private static final String WITHOUT_HELP = "unmet-";

  /** The last for each need. */
  public static Map<String, NeedOutcome> in(List<Step> steps) {
    Map<String, NeedOutcome> found = new LinkedHashMap<>();
    steps.stream()
        .map(Step::feedback)
        .filter(feedback -> feedback.json().contains(Feedback.SDOH_CODES))
        .flatMap(feedback -> feedback.items().stream())
        .filter(item -> !Feedback.isWithdrawn(item))
        .flatMap(item -> of(item).stream())
        .forEach(outcome -> found.put(outcome.need, outcome));
    return found;
  }

  public static Optional<NeedOutcome> of(Resource item) {
    return item instanceof Observation result
            && result.getValue() instanceof CodeableConcept value
            && SdohDomains.isDomain(result.getCode().getCodingFirstRep())
        ? Optional.of(
            new NeedOutcome(
                result.getCode().getCodingFirstRep().getCode(),
                value,
                !item.getIdPart().startsWith(WITHOUT_HELP)))
        : Optional.empty();
  }

  public NeedResult result() {
    return NeedResult.of(value, helped);
  }

  public Observation item(Instant at) {
    Observation item =
        Feedback.outcome(value.copy())
            .setCode(SdohDomains.category(need))
            .setEffective(Fhir.dateTime(at));
    item.setId(
        (helped ? "need-" : WITHOUT_HELP)
            + Digest.of(need, Fhir.words(value), at.toString()).substring(0, 24));
    return item;
  }
}
