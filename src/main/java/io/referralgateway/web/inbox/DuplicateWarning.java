package io.referralgateway.web.inbox;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.need.RequestNeeds;
import io.referralgateway.referral.privacy.PatientIdentity;
import io.referralgateway.store.referral.DuplicateSearch;
import io.referralgateway.text.Texts;
import io.referralgateway.web.TypedForm;
import java.util.List;
import org.springframework.stereotype.Component;

/**
 * Asks whoever makes a referral whether they mean it, if the person has one open for the same need.
 */
@Component
final class DuplicateWarning {

  private final Setup setup;
  private final DuplicateSearch duplicates;

  DuplicateWarning(Setup setup, DuplicateSearch duplicates) {
    this.setup = setup;
    this.duplicates = duplicates;
  }

  /** {@code madeFrom} is the id of the referral that this one is made from, or empty. */
  void check(
      Staff staff, TypedForm form, String field, ReferralEvent.Requested planned, String madeFrom) {
    String own = staff.partner().id();
    Request request = planned.request();
    List<String> needs = new RequestNeeds(request.content().view(), setup.needTables(own)).asked();
    duplicates
        .ofPlanned(
            own,
            PatientIdentity.of(request.content().patient(), own),
            new DuplicateSearch.Purpose(
                needs, request.recipientNames().get(0), request.content().service()),
            madeFrom)
        .stream()
        .filter(open -> !open.number().equals(planned.placerId().value()))
        .findFirst()
        .ifPresent(
            open ->
                form.doubt(
                    true,
                    field,
                    "This person seems to have an open referral for this already: %s, %s, of %s."
                        .formatted(
                            open.number(),
                            open.referrer().equals(own)
                                ? "to "
                                    + Texts.first(
                                        staff.show().partner(open.purpose().recipient()),
                                        "nobody yet")
                                : "from " + staff.show().partner(open.referrer()),
                            staff.show().day(open.madeAt()))));
  }
}
