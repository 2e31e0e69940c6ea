package io.referralgateway.config.check;

import static java.util.stream.Collectors.joining;

import io.referralgateway.config.binding.ConfigProblems;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.disclosure.AlsoReceives;
import io.referralgateway.referral.usecase.UseCases;
import java.util.Arrays;
import java.util.List;

/** Checks a partner's use cases and {@code also-receives} against its tables. */
public final class DisclosureCheck {
  private DisclosureCheck() {}

  public static void check(Partner partner, UseCases useCases, ConfigProblems problems) {
    List<PartnerSettings.Service> services = partner.organisation().services();
    for (int i = 0; i < services.size(); i++) {
      String useCase = services.get(i).useCase();
      if (useCase != null && useCases.byId(useCase).isEmpty()) {
        problems.problem(
            partner.key("services[" + i + "].use-case"),
            "must be one of "
                + String.join(", ", useCases.ids())
                + ", or a row of your own in use-case.csv");
      }
    }
    List<String> more = partner.receiving().alsoReceives();
    more.stream()
        .filter(word -> AlsoReceives.named(word).isEmpty() && useCases.item(word).isEmpty())
        .forEach(
            word ->
                problems.problem(
                    partner.key("also-receives"),
                    "\"%s\" is neither one of %s, nor a code, nor an item of data-item.csv"
                        .formatted(
                            word,
                            Arrays.stream(AlsoReceives.values())
                                .map(AlsoReceives::word)
                                .collect(joining(", ")))));
    // Whoever lists what a partner may have takes it that the rest is withheld.
    if (!more.isEmpty() && !partner.receivesMinimum()) {
      problems.problem(
          partner.key("also-receives"),
          "needs receives: minimum; without that the partner gets everything");
    }
  }
}
