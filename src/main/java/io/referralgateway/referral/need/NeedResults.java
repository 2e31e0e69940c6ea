package io.referralgateway.referral.need;

import com.google.common.collect.Maps;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.PatientAnswer;
import io.referralgateway.referral.Referral;
import java.util.HashMap;
import java.util.Map;

/**
 * What the reports count of a referral's outcomes, with no free text. An empty key stands for the
 * whole referral.
 */
public record NeedResults(Map<String, NeedResult> reported, Map<String, PatientAnswer> answered) {

  public static final NeedResults NONE = new NeedResults(Map.of(), Map.of());

  public static NeedResults of(Referral referral) {
    Map<String, NeedResult> reported =
        new HashMap<>(
            Maps.transformValues(NeedOutcome.in(referral.history()), NeedOutcome::result));
    if (LifeCycle.isFinal(referral.state())) {
      reported.put("", reported.isEmpty() ? NeedResult.of(referral) : NeedResult.NOT_MET);
    }
    return new NeedResults(reported, PatientAnswer.in(referral.history()));
  }
}
