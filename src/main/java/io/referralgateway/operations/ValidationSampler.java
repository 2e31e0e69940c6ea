package io.referralgateway.operations;

import io.referralgateway.format.fhir.validation.GuideValidators;
import java.util.Set;
import java.util.concurrent.ConcurrentSkipListSet;
import java.util.stream.Stream;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Gives HAPI's validator a sample of what the compiled checks pass, off the path of any delivery.
 */
@Component
public final class ValidationSampler {
  private static final Logger LOG = LoggerFactory.getLogger(ValidationSampler.class);

  private final GuideValidators validators;
  private final Set<String> disagreeing = new ConcurrentSkipListSet<>();

  ValidationSampler(GuideValidators validators) {
    this.validators = validators;
  }

  public void recheck() {
    validators
        .recheckSamples()
        .forEach(
            (guide, errors) -> {
              disagreeing.add(guide);
              // A finding's text may quote the patient's data, and so may a comment within its
              // place.
              LOG.error(
                  "HAPI's validator refuses what the compiled checks passed under {}, at {}",
                  guide,
                  errors.stream()
                      .map(error -> error.location().replaceAll("/\\*.*?\\*/|\\('.*?'\\)", ""))
                      .distinct()
                      .toList());
            });
  }

  /** One for each guide under which the two have disagreed since the start. */
  Stream<Alerts.Alert> alerts() {
    return disagreeing.stream()
        .map(
            guide ->
                new Alerts.Alert(
                    "validation/" + guide,
                    "The gateway has let a resource pass under %s that HAPI's validator refuses. The log names the element. List the guide's packages under gateway.guides, and HAPI will judge everything."
                        .formatted(guide),
                    "/console"));
  }
}
