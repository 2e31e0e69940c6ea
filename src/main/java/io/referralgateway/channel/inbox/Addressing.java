package io.referralgateway.channel.inbox;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerResources;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import java.time.ZonedDateTime;
import java.util.Locale;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * Who sends a referral that staff make, under which number, and to whom.
 *
 * @param consented staff have said that the person agrees to this recipient being told
 */
public record Addressing(Partner referrer, PlacerId number, Offer offer, boolean consented) {
  /** The number comes from the form's id, so one form can make only one referral. */
  public static PlacerId numberFor(String formId) {
    return new PlacerId("W-" + Digest.of(formId).substring(0, 10).toUpperCase(Locale.ROOT), "");
  }

  /** Makes the request an order to the recipient, in place of whatever it was. */
  void address(ServiceRequest request, ResourceSet content, ZonedDateTime now) {
    request
        .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
        .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
        .setAuthoredOnElement(Fhir.dateTime(now))
        .setIdentifier(null)
        .setPerformer(null)
        .setLocationReference(null)
        .addIdentifier(
            identifier(number.value()).setType(IdentifierTypes.of(IdentifierTypes.PLACER)));
    Optional.ofNullable(offer.service())
        .map(DefaultService::conceptOf)
        .filter(service -> !Fhir.same(service, request.getCode()))
        .ifPresent(service -> request.setCode(service).setOrderDetail(null));
    PractitionerRole role =
        new PractitionerRole()
            .setOrganization(
                content.add(
                    id("recipient-organization"),
                    PartnerResources.organization(offer.recipient())));
    if (offer.site() != null) {
      Location site =
          PartnerResources.location(offer.site())
              .setManagingOrganization(role.getOrganization().copy());
      role.addLocation(content.add(id("recipient-location"), site));
      request.addLocationReference(ResourceSet.referenceTo(site));
    }
    request.addPerformer(content.add(id("recipient-role"), role));
  }

  /** The referrer's organisation, as the request's sender. */
  PractitionerRole sign(ServiceRequest request, ResourceSet content) {
    Organization organization = PartnerResources.organization(referrer);
    PractitionerRole role =
        new PractitionerRole()
            .setOrganization(content.add(id("referrer-organization"), organization));
    organization.getTelecom().forEach(telecom -> role.addTelecom(telecom.copy()));
    request.setRequester(content.add(id("referrer-role"), role));
    return role;
  }

  /** A consent keeps its time when the request is changed. */
  static ZonedDateTime consentedAt(ResourceSet earlier, ZonedDateTime otherwise) {
    return earlier.all(Consent.class).stream()
        .filter(Consent::hasDateTime)
        .findFirst()
        .map(given -> Fhir.text(given.getDateTimeElement()))
        .filter(time -> time.contains("T"))
        .map(ZonedDateTime::parse)
        .orElse(otherwise);
  }

  void addConsent(ServiceRequest request, ResourceSet content, ZonedDateTime now) {
    request.addSupportingInfo(content.add(id("consent"), consent(now)));
  }

  static Consent consent(ZonedDateTime now) {
    return Consents.toDisclose(Feedback.patient()).setDateTimeElement(Fhir.dateTime(now));
  }

  Request request(ServiceRequest request, ResourceSet content, String view) {
    return new Request(
        Stream.of(offer.recipient().id(), offer.siteName())
            .filter(name -> !name.isEmpty())
            .toList(),
        Content.of(ResourceSet.of(content.reachableFrom(request))),
        Format.FORM,
        view);
  }

  Identifier identifier(String value) {
    return new Identifier().setSystem(referrer.organisation().identifierSystem()).setValue(value);
  }

  /** The content of an earlier referral may still need its own parties, so these have other ids. */
  String id(String part) {
    return part + "-" + number.value().toLowerCase(Locale.ROOT);
  }
}
