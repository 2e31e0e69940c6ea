package io.referralgateway.referral.need;

import io.referralgateway.referral.usecase.SdohDomains;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Observation;

/**
 * The tables by which one partner's codes, answers and words become needs.
 *
 * @param named gives the need that a word such as "Food" stands for
 */
public record NeedTables(
    SdohDomains domains, Answers answers, Function<String, Optional<String>> named) {

  /** Whether it answers a question of a screening that the tables have. */
  public boolean isScreening(Observation answer) {
    return Stream.concat(
            Stream.of(answer.getCode()), answer.getComponent().stream().map(part -> part.getCode()))
        .anyMatch(question -> domains.isQuestion(question) || answers.isRestricted(question));
  }
}
