package io.referralgateway.channel.inbox;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import java.time.LocalDate;
import java.time.ZonedDateTime;
import java.util.List;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/**
 * The request of an earlier referral, for another recipient.
 *
 * @param first as the gate shows it to the partner that sends it on
 * @param screened {@code first} is a screening, in the shape of a referral
 */
public record OnwardRequest(
    Referral first, Origin.Kind kind, boolean screened, PartnerDirectory directory) {
  /** {@code earlier} is what this recipient has been sent before, if anything. */
  public Request to(
      Addressing addressing, String note, @Nullable Request earlier, ZonedDateTime now) {
    ResourceSet content = first.request().content().open();
    ServiceRequest request = content.only(ServiceRequest.class);
    SecurityLabels.add(request, SecurityLabels.on(Content.taskOf(content)));
    request.getNote().removeIf(NoteTopic.NOTICE::isOf);
    request
        .getSupportingInfo()
        .removeIf(
            link ->
                content
                    .find(link, Consent.class)
                    .filter(OnwardRequest::isForTheFirstRecipient)
                    .isPresent());
    address(addressing, request, content, now);
    ResourceSet before = earlier == null ? new ResourceSet() : earlier.content().open();
    if (addressing.consented()) {
      addressing.addConsent(request, content, Addressing.consentedAt(before, now));
    }
    if (kind == Origin.Kind.PASSED_ON) {
      addressing.sign(request, content);
    }
    if (earlier != null) {
      ownNotes(before.only(ServiceRequest.class), request).forEach(request::addNote);
    } else if (kind == Origin.Kind.PASSED_ON) {
      String firstReferrer =
          directory.byId(first.referrer()).map(Partner::name).orElse(first.referrer());
      request.addNote(
          StaffEvents.note(
              screened
                  ? "From a screening by %s, which came on %s."
                      .formatted(
                          firstReferrer,
                          LocalDate.ofInstant(first.history().get(0).at(), now.getZone()))
                  : "Passed on by %s. First referred by %s."
                      .formatted(addressing.referrer().name(), firstReferrer),
              now));
    }
    if (!note.isEmpty()) {
      request.addNote(StaffEvents.note(note, now));
    }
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

  /**
   * A service of the first recipient's is not asked of the next. One that the referrer named of its
   * own accord stays, in words if the next recipient's takes its place.
   */
  private void address(
      Addressing addressing, ServiceRequest request, ResourceSet content, ZonedDateTime now) {
    CodeableConcept asked = request.getCode();
    boolean wasOffered =
        directory.recipientOf(first).stream()
            .flatMap(recipient -> recipient.organisation().services().stream())
            .anyMatch(service -> Fhir.same(asked, DefaultService.conceptOf(service)));
    if (wasOffered) {
      request.setCode(null);
    }
    addressing.address(request, content, now);
    boolean hasReason = request.hasReasonCode() || request.hasReasonReference();
    if (!asked.isEmpty() && !Fhir.same(asked, request.getCode()) && !(wasOffered && hasReason)) {
      request.addNote(NoteTopic.REQUEST.note("First asked for: " + Fhir.words(asked)));
    }
  }

  /** Those that were written for the onward referral, which are as new as it is. */
  private static List<Annotation> ownNotes(ServiceRequest onward, ServiceRequest first) {
    return onward.getNote().stream()
        .filter(
            note -> note.hasTime() && !note.getTimeElement().before(onward.getAuthoredOnElement()))
        .filter(note -> first.getNote().stream().noneMatch(note::equalsDeep))
        .toList();
  }

  /** A permission to tell one organisation is none to tell another. A refusal holds for all. */
  private static boolean isForTheFirstRecipient(Consent consent) {
    return consent.getStatus() == Consent.ConsentState.ACTIVE
        && consent.getProvision().getType() != Consent.ConsentProvisionType.DENY
        && (Consents.isAboutPrivacy(consent) || !consent.getScope().hasCoding());
  }
}
