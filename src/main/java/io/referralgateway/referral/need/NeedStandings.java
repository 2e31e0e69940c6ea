package io.referralgateway.referral.need;

import com.google.common.collect.Maps;
import com.google.common.collect.Streams;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.PassedOn;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.content.Fhir;
import java.util.List;
import java.util.Map;
import java.util.Set;

/**
 * A referral's needs, and where each stands.
 *
 * @param asked those that its request has
 * @param parts for each need that has been passed on, the last referral that was made for it
 */
public record NeedStandings(Referral referral, List<String> asked, Map<String, Referral> parts) {

  public List<String> needs() {
    return Streams.concat(asked.stream(), parts.keySet().stream(), outcomes().keySet().stream())
        .distinct()
        .toList();
  }

  /** Whether its needs are being dealt with one by one. */
  public boolean isSplit() {
    return !parts.isEmpty() || !outcomes().isEmpty();
  }

  public boolean hasSeveral() {
    return asked.size() > 1 || isSplit();
  }

  public boolean isPassedOn(String need) {
    return parts.containsKey(need) && !LifeCycle.isFinal(parts.get(need).state());
  }

  /** A need whose part has ended without help has not ended, since it may be passed on again. */
  boolean haveAllEnded() {
    Set<String> ended = outcomes().keySet();
    return !asked.isEmpty()
        && needs().stream().allMatch(need -> ended.contains(need) && !isPassedOn(need));
  }

  Map<String, NeedOutcome> outcomes() {
    return NeedOutcome.in(referral.history());
  }

  NeedStandings after(Referral later) {
    return new NeedStandings(later, asked, parts);
  }

  /** Where each stands in words, by the need. */
  public Map<String, String> inWords() {
    Map<String, NeedOutcome> outcomes = outcomes();
    return Maps.toMap(
        needs(),
        need -> {
          Referral part = parts.get(need);
          NeedOutcome outcome = outcomes.get(need);
          if (outcome != null && !isPassedOn(need)) {
            return Fhir.words(outcome.value())
                + (part != null && part.state() == State.COMPLETED
                    ? " (" + PassedOn.recipientOf(part) + ")"
                    : "");
          }
          if (part == null) {
            return LifeCycle.isFinal(referral.state()) ? "no outcome of its own" : "open";
          }
          return (LifeCycle.isFinal(part.state()) ? "not met, " : "open, ")
              + part.state().words()
              + " ("
              + PassedOn.recipientOf(part)
              + ")";
        });
  }
}
