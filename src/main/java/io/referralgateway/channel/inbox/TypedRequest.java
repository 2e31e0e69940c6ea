package io.referralgateway.channel.inbox;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.partner.PartnerResources;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Texts;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;
import tools.jackson.core.type.TypeReference;
import tools.jackson.databind.json.JsonMapper;

/**
 * The checked fields of the form "New referral", as a request. They are also kept as the referrer's
 * view, from which the form is filled for a change.
 */
public record TypedRequest(Map<String, String> fields) {

  /** Empty for a request that no form has made. */
  public static Optional<TypedRequest> of(Request request) {
    return Optional.of(request)
        .filter(found -> found.format() == Format.FORM && !found.referrerView().isEmpty())
        .map(
            found ->
                new TypedRequest(
                    JsonMapper.shared()
                        .readValue(
                            found.referrerView(), new TypeReference<Map<String, String>>() {})));
  }

  public String json() {
    return JsonMapper.shared().writeValueAsString(new TreeMap<>(fields));
  }

  public TypedRequest with(String name, String value) {
    Map<String, String> changed = new HashMap<>(fields);
    changed.put(name, value);
    return new TypedRequest(changed);
  }

  public String field(String name) {
    return fields.getOrDefault(name, "");
  }

  /**
   * {@code earlier} is the request that this one changes, if any. Its later notes, the time of its
   * consent and its files stay, but for those whose digests are {@code withdrawn}.
   */
  public Request request(
      Addressing addressing,
      List<DocumentReference> files,
      @Nullable Request earlier,
      Set<String> withdrawn,
      ZonedDateTime now) {
    ResourceSet before = earlier == null ? new ResourceSet() : earlier.content().open();
    ResourceSet content = new ResourceSet();
    ServiceRequest request =
        new ServiceRequest()
            .setPriority(
                field("urgency").equals("urgent")
                    ? ServiceRequest.ServiceRequestPriority.URGENT
                    : ServiceRequest.ServiceRequestPriority.ROUTINE)
            .addReasonCode(new CodeableConcept().setText(field("need")));
    content.add(Content.REQUEST_ID, request);
    request.setSubject(content.add(Content.PATIENT_ID, patient(addressing)));
    addressing.address(request, content, now);
    if (!field("domain").isEmpty()) {
      request.addCategory(SdohDomains.category(field("domain")));
    }
    NoticeWay.named(field("notify")).ifPresent(way -> way.addTo(content));
    sign(addressing, request, content);
    Stream.of(
            field("interpreter").isEmpty() ? "" : RequestExtensions.INTERPRETER_NOTE,
            field("notes"))
        .filter(text -> !text.isEmpty())
        .map(NoteTopic.REQUEST::note)
        .forEach(request::addNote);
    before.all(ServiceRequest.class).stream()
        .flatMap(each -> each.getNote().stream())
        .filter(note -> note.hasTime() && !note.getText().isEmpty())
        .forEach(request::addNote);
    if (addressing.consented()) {
      addressing.addConsent(request, content, Addressing.consentedAt(before, now));
    }
    List<DocumentReference> kept = new ArrayList<>(before.all(DocumentReference.class));
    if (kept.removeIf(
        file ->
            withdrawn.contains(Digest.of(file.getContentFirstRep().getAttachment().getData())))) {
      request.addNote(
          StaffEvents.note(
              "An attachment that was sent earlier is withdrawn. Please delete it.", now));
    }
    Stream.concat(kept.stream(), files.stream())
        .forEach(file -> request.addSupportingInfo(content.addNext("document", file)));
    return addressing.request(request, content, json());
  }

  private Patient patient(Addressing addressing) {
    Patient patient =
        new Patient()
            .addIdentifier(addressing.identifier(field("record")))
            .addName(name("given", "family"))
            .setBirthDateElement(new DateType(field("born")))
            .setGender(
                Enumerations.AdministrativeGender.fromCode(Texts.first(field("sex"), "unknown")))
            .setTelecom(PartnerResources.phone(field("phone")));
    if (!field("email").isEmpty()) {
      patient
          .addTelecom()
          .setSystem(ContactPoint.ContactPointSystem.EMAIL)
          .setValue(field("email"));
    }
    Address address =
        new Address()
            .setCity(Texts.orNull(field("city")))
            .setState(Texts.orNull(field("state")))
            .setPostalCode(Texts.orNull(field("postal-code")));
    Optional.ofNullable(Texts.orNull(field("street"))).ifPresent(address::addLine);
    if (!address.isEmpty()) {
      patient.addAddress(address);
    }
    if (!field("language").isEmpty()) {
      patient
          .addCommunication()
          .setPreferred(true)
          .setLanguage(PatientCodes.language(new PatientCodes.StatedCode(field("language"), "")));
    }
    return patient;
  }

  private void sign(Addressing addressing, ServiceRequest request, ResourceSet content) {
    PractitionerRole role = addressing.sign(request, content);
    if (!field("by-family").isEmpty()) {
      role.setPractitioner(
          content.add(
              addressing.id("referrer-practitioner"),
              new Practitioner().addName(name("by-given", "by-family"))));
    }
    if (!field("by-phone").isEmpty()) {
      role.setTelecom(PartnerResources.phone(field("by-phone")));
    }
  }

  private HumanName name(String given, String family) {
    HumanName name = new HumanName().setFamily(field(family));
    Optional.ofNullable(Texts.orNull(field(given))).ifPresent(name::addGiven);
    return name;
  }
}
