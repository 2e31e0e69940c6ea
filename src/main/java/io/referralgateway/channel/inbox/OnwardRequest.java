package io.referralgateway.channel.inbox;

import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.time.Instant;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.ServiceRequest;

/** The request of an earlier referral, for another recipient. */
public final class OnwardRequest {
  private OnwardRequest() {}

  /**
   * Addresses the first referral's request to the recipient of the offer.
   *
   * @param first as the gate shows it to the partner that sends it on
   * @param firstReferrer the name of the one who sent it
   */
  public static Request of(
      Referral first,
      String firstReferrer,
      Origin.Kind kind,
      Addressing addressing,
      String note,
      Instant now) {
    ResourceSet content = first.request().content().open();
    ServiceRequest request = content.only(ServiceRequest.class);
    SecurityLabels.add(request, SecurityLabels.on(Content.taskOf(content)));
    request
        .getSupportingInfo()
        .removeIf(
            link ->
                content
                    .find(link, Consent.class)
                    .filter(OnwardRequest::isForTheFirstRecipient)
                    .isPresent());
    addressing.address(request, content, now);
    if (addressing.consented()) {
      addressing.addConsent(request, content, now);
    }
    String passed = "";
    if (kind == Origin.Kind.PASSED_ON) {
      addressing.sign(request, content);
      passed =
          "Passed on by %s. First referred by %s."
              .formatted(addressing.referrer().name(), firstReferrer);
    }
    Stream.of(passed, note)
        .filter(text -> !text.isEmpty())
        .forEach(text -> request.addNote(StaffEvents.note(text, now)));
    String view =
        TypedRequest.of(first.request())
            .filter(unused -> kind == Origin.Kind.REFERRED_AGAIN)
            .map(
                typed ->
                    typed
                        .with("offer", addressing.offer().key())
                        .with("consent", addressing.consented() ? "yes" : "")
                        .json())
            .orElse("");
    return addressing.request(request, content, view);
  }

  /** A permission to tell one organisation is none to tell another. A refusal holds for all. */
  private static boolean isForTheFirstRecipient(Consent consent) {
    return consent.getStatus() == Consent.ConsentState.ACTIVE
        && consent.getProvision().getType() != Consent.ConsentProvisionType.DENY
        && (Consents.isAboutPrivacy(consent) || !consent.getScope().hasCoding());
  }
}
