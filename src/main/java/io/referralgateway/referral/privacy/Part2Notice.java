package io.referralgateway.referral.privacy;

import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.content.Content;
import java.util.List;
import java.util.stream.Stream;

/**
 * What 42 CFR 2.32 has each disclosure of such records carry: the notice, and the consent's scope.
 */
public record Part2Notice(String wording) {
  public static final String LABEL = "42CFRPart2";

  public static boolean appliesTo(Referral referral) {
    return referral.request().content().hasCode(LABEL)
        || referral.history().stream().anyMatch(Part2Notice::appliesTo);
  }

  /** {@code given} is what somebody gets of the {@code whole} referral. */
  public Referral onRequest(Referral given, Referral whole) {
    return appliesTo(given) ? Notices.add(given, List.of(wording, scope(whole))) : given;
  }

  /** For a referrer, with each report that has such data. */
  public Referral onReports(Referral referral) {
    return referral.withEachStep(
        step ->
            appliesTo(step)
                ? step.withWords(
                    step.reason(),
                    Stream.concat(step.notes().stream(), Stream.of(wording, scope(referral)))
                        .toList())
                : step);
  }

  private static boolean appliesTo(Step step) {
    return new Content(step.feedback().json()).hasCode(LABEL);
  }

  private static String scope(Referral referral) {
    String scope = ConsentTerms.of(referral).scope(referral.request().content().open());
    return scope.isEmpty()
        ? "No consent in force goes with this. Ask the referrer what the patient has agreed to."
        : "Scope of the patient's consent: " + scope + ".";
  }
}
