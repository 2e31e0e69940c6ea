package io.referralgateway.web.inbox;

import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.referral.Desk;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Step;
import io.referralgateway.web.TypedForm;
import java.util.Comparator;
import java.util.Optional;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * How far a referral had come when a desk was shown it. A change of the request counts once it has
 * reached the desk, which may be after later steps, so there are two numbers.
 *
 * @param step the last step that did not bring a request
 * @param request the last that did
 */
public record DeskVersion(int step, int request) {
  private static final Pattern WRITTEN = Pattern.compile("(\\d{1,9})\\.(\\d{1,9})");

  static DeskVersion of(Desk desk, Referral shown, DisclosureGate gate) {
    return new DeskVersion(
        shown.history().stream()
            .filter(each -> !each.kind().bringsRequest())
            .mapToInt(Step::number)
            .max()
            .orElse(0),
        gate.requestStepsAt(desk, shown).stream().max(Comparator.naturalOrder()).orElse(1));
  }

  /** That of the page from which a form was sent. */
  static Optional<DeskVersion> sentWith(TypedForm form) {
    Matcher parts = WRITTEN.matcher(form.value("version"));
    return parts.matches()
        ? Optional.of(
            new DeskVersion(Integer.parseInt(parts.group(1)), Integer.parseInt(parts.group(2))))
        : Optional.empty();
  }

  /** The referral with the history that the form's sender saw. */
  static Referral asSeenIn(TypedForm form, Referral now) {
    return sentWith(form).map(seen -> now.upTo(Math.max(seen.step, seen.request))).orElse(now);
  }

  boolean lacks(Step later) {
    return later.number() > (later.kind().bringsRequest() ? request : step);
  }

  public String written() {
    return step + "." + request;
  }
}
