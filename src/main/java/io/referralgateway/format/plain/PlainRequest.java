package io.referralgateway.format.plain;

import static io.referralgateway.format.mapping.PlainField.ADDRESS;
import static io.referralgateway.format.mapping.PlainField.ADDRESS_STATE;
import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.BY_FAMILY;
import static io.referralgateway.format.mapping.PlainField.BY_GIVEN;
import static io.referralgateway.format.mapping.PlainField.BY_PHONE;
import static io.referralgateway.format.mapping.PlainField.CITY;
import static io.referralgateway.format.mapping.PlainField.CONSENT;
import static io.referralgateway.format.mapping.PlainField.CONSENT_DATE;
import static io.referralgateway.format.mapping.PlainField.DO_NOT_CONTACT;
import static io.referralgateway.format.mapping.PlainField.EMAIL;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.INTERPRETER;
import static io.referralgateway.format.mapping.PlainField.LABELS;
import static io.referralgateway.format.mapping.PlainField.LANGUAGE;
import static io.referralgateway.format.mapping.PlainField.NEEDS;
import static io.referralgateway.format.mapping.PlainField.NOTE;
import static io.referralgateway.format.mapping.PlainField.NOTES;
import static io.referralgateway.format.mapping.PlainField.NOTIFY;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.PHONE;
import static io.referralgateway.format.mapping.PlainField.POSTAL_CODE;
import static io.referralgateway.format.mapping.PlainField.PRIORITY;
import static io.referralgateway.format.mapping.PlainField.REASON;
import static io.referralgateway.format.mapping.PlainField.RECIPIENT;
import static io.referralgateway.format.mapping.PlainField.SERVICE;
import static io.referralgateway.format.mapping.PlainField.SEX;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.datatype.PatientCodes;
import io.referralgateway.format.datatype.ServiceCodes;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerResources;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Request;
import io.referralgateway.referral.content.Consents;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.content.NoteTopic;
import io.referralgateway.referral.content.RequestExtensions;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.need.NoticeWay;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.AttachedFile;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Consent;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.DateType;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Enumerations;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/**
 * The checked values of a referral, as a request. They are also its referrer's view, to which a
 * change is applied.
 */
public record PlainRequest(PlainMessage message) {

  private static final String CONSENT_ID = "consent";

  /** A message's state and note are no part of the request, and the note is one of its notes. */
  public static PlainRequest of(PlainMessage message) {
    Map<PlainField, List<String>> values =
        new TreeMap<>(message.with(STATE, "").with(NOTE, "").values());
    if (message.values().containsKey(NOTE)) {
      values.put(
          NOTES, Stream.concat(message.all(NOTES).stream(), message.all(NOTE).stream()).toList());
    }
    return new PlainRequest(new PlainMessage(values, message.files()));
  }

  /** It has no values for a request that was made in another format. */
  public static PlainRequest in(Request request) {
    return ofView(request.format().isPlain() ? request.referrerView() : "");
  }

  private static PlainRequest ofView(String view) {
    return new PlainRequest(
        PlainMessage.parse(
            Texts.first(view, "{}").getBytes(UTF_8), PlainMessage.OF_REFERRAL, new Faults()));
  }

  /** A key that this leaves out keeps its earlier value. */
  public PlainRequest over(PlainRequest earlier) {
    return new PlainRequest(message.over(earlier.message));
  }

  /** Whether it would change nothing of the other. */
  public boolean isWithin(PlainRequest other) {
    return message.files() == null && over(other).message.values().equals(other.message.values());
  }

  /** A row that has no number gets one. */
  public PlainRequest numberedAnyhow() {
    return message.has(NUMBER) ? this : numbered(madeUpNumber());
  }

  /** It is the same for each row with this patient, recipient and service. */
  public String madeUpNumber() {
    String patient =
        Texts.first(
            message.get(PATIENT_ID),
            message.get(FAMILY) + " " + message.get(GIVEN) + " " + message.get(BIRTH_DATE));
    return "L-"
        + Digest.of(
                String.join(
                        "\n",
                        patient,
                        message.get(RECIPIENT),
                        Texts.first(message.get(SERVICE), message.get(NEEDS)))
                    .toLowerCase(Locale.ROOT))
            .substring(0, 10)
            .toUpperCase(Locale.ROOT);
  }

  public PlacerId number() {
    return new PlacerId(message.get(NUMBER), "");
  }

  public PlainRequest numbered(String number) {
    return new PlainRequest(message.with(NUMBER, number));
  }

  public void requireWhole(Faults faults) {
    Stream.of(NUMBER, FAMILY, BIRTH_DATE)
        .forEach(field -> faults.require(message.has(field), field, "it is missing"));
    faults.require(
        message.has(BY_FAMILY) || !message.has(BY_GIVEN),
        BY_FAMILY,
        "it is missing, though there is a given name");
    faults.require(
        message.has(CONSENT) || !message.has(CONSENT_DATE),
        CONSENT,
        "it is missing, though there is a date for it; give yes or no");
  }

  /**
   * {@code earlier} is the request that this one changes. It keeps the notes that were added later,
   * and its consent and its files unless this has others.
   */
  public Request request(
      Partner sender, Format format, CodeTables tables, @Nullable Request earlier) {
    ResourceSet before = earlier == null ? new ResourceSet() : earlier.content().open();
    ResourceSet content = new ResourceSet();
    ServiceRequest request = order(sender, tables);
    content.add(Content.REQUEST_ID, request);
    request
        .setSubject(content.add(Content.PATIENT_ID, patient(sender)))
        .setRequester(content.add("referrer-role", requester(sender, content)))
        .addPerformer(
            content.add(
                "recipient-role",
                new PractitionerRole()
                    .setOrganization(
                        content.add(
                            "recipient-organization",
                            new Organization()
                                .setActive(true)
                                .setName(value(RECIPIENT).orElse(null))))));
    before.all(ServiceRequest.class).stream()
        .flatMap(each -> each.getNote().stream())
        .filter(Annotation::hasTime)
        .forEach(request::addNote);
    if (earlier != null
        && Stream.of(CONSENT, CONSENT_DATE)
            .allMatch(field -> in(earlier).message.get(field).equals(message.get(field)))) {
      before
          .all(Consent.class)
          .forEach(kept -> request.addSupportingInfo(content.add(kept.getIdPart(), kept)));
    } else if (message.has(CONSENT)) {
      request.addSupportingInfo(content.add(CONSENT_ID, consent()));
    }
    NoticeWay.named(message.get(NOTIFY)).ifPresent(way -> way.addTo(content));
    List<AttachedFile> files = message.files();
    (files == null
            ? before.all(DocumentReference.class)
            : files.stream().map(file -> document(file, Loinc.ADDITIONAL_DOCUMENTATION)).toList())
        .forEach(file -> request.addSupportingInfo(content.addNext("document", file)));
    return new Request(
        message.all(RECIPIENT),
        Content.of(content),
        format,
        message.over(ofView("").message).json());
  }

  public Patient patient(Partner sender) {
    Patient patient = new Patient().setTelecom(PartnerResources.phone(message.get(PHONE)));
    value(PATIENT_ID).ifPresent(id -> patient.addIdentifier(identifier(sender, id)));
    if (message.has(FAMILY) || message.has(GIVEN)) {
      patient.addName(name(FAMILY, GIVEN));
    }
    value(BIRTH_DATE).map(DateType::new).ifPresent(patient::setBirthDateElement);
    value(SEX).map(Enumerations.AdministrativeGender::fromCode).ifPresent(patient::setGender);
    value(EMAIL)
        .ifPresent(
            address ->
                patient
                    .addTelecom()
                    .setSystem(ContactPoint.ContactPointSystem.EMAIL)
                    .setValue(address));
    Address address =
        new Address()
            .setCity(value(CITY).orElse(null))
            .setState(value(ADDRESS_STATE).orElse(null))
            .setPostalCode(value(POSTAL_CODE).orElse(null));
    value(ADDRESS).ifPresent(address::addLine);
    if (!address.isEmpty()) {
      patient.addAddress(address);
    }
    value(LANGUAGE)
        .ifPresent(
            code ->
                patient
                    .addCommunication()
                    .setPreferred(true)
                    .setLanguage(
                        PatientCodes.language(
                            new PatientCodes.StatedCode(code, Languages.name(code)))));
    return patient;
  }

  static DocumentReference document(AttachedFile file, Loinc type) {
    return AttachedDocuments.document(
        file.name(), file.mediaType(), file.bytes(), new CodeableConcept(type.coding()));
  }

  private ServiceRequest order(Partner sender, CodeTables tables) {
    ServiceRequest request =
        new ServiceRequest()
            .setStatus(ServiceRequest.ServiceRequestStatus.ACTIVE)
            .setIntent(ServiceRequest.ServiceRequestIntent.ORDER)
            .addIdentifier(
                identifier(sender, message.get(NUMBER))
                    .setType(IdentifierTypes.of(IdentifierTypes.PLACER)));
    value(PRIORITY)
        .map(ServiceRequest.ServiceRequestPriority::fromCode)
        .ifPresent(request::setPriority);
    value(SERVICE)
        .ifPresent(
            words -> {
              request.getCode().setText(words);
              tables
                  .entry(CodeTable.SERVICE, words)
                  .ifPresent(entry -> ServiceCodes.translate(request.getCode(), entry));
            });
    message.all(NEEDS).stream().distinct().map(SdohDomains::category).forEach(request::addCategory);
    value(REASON).ifPresent(reason -> request.addReasonCode().setText(reason));
    if (isYes(INTERPRETER)) {
      request.addNote(NoteTopic.REQUEST.note(RequestExtensions.INTERPRETER_NOTE));
    }
    message.all(NOTES).forEach(note -> request.addNote(NoteTopic.REQUEST.note(note)));
    if (isYes(DO_NOT_CONTACT)) {
      request.addOrderDetail(
          Fhir.concept(Feedback.SDOH_CODES, RequestExtensions.NO_CONTACT)
              .setText("Do not contact the patient"));
    }
    SecurityLabels.add(
        request, message.all(LABELS).stream().map(code -> SecurityLabels.of(code, "")).toList());
    return request;
  }

  private PractitionerRole requester(Partner sender, ResourceSet content) {
    PractitionerRole role =
        new PractitionerRole()
            .setOrganization(
                content.add("referrer-organization", PartnerResources.organization(sender)))
            .setTelecom(
                PartnerResources.phone(value(BY_PHONE).orElse(sender.organisation().phone())));
    return message.has(BY_FAMILY)
        ? role.setPractitioner(
            content.add(
                "referrer-practitioner", new Practitioner().addName(name(BY_FAMILY, BY_GIVEN))))
        : role;
  }

  private Consent consent() {
    Consent consent = Consents.toDisclose(Feedback.patient());
    value(CONSENT_DATE).map(DateTimeType::new).ifPresent(consent::setDateTimeElement);
    return isYes(CONSENT) ? consent : consent.setStatus(Consent.ConsentState.REJECTED);
  }

  private HumanName name(PlainField family, PlainField given) {
    HumanName name = new HumanName().setFamily(value(family).orElse(null));
    value(given).ifPresent(name::addGiven);
    return name;
  }

  private static Identifier identifier(Partner sender, String value) {
    return new Identifier().setSystem(sender.organisation().identifierSystem()).setValue(value);
  }

  private boolean isYes(PlainField field) {
    return message.get(field).equals(PlainValues.YES);
  }

  private Optional<String> value(PlainField field) {
    return Optional.ofNullable(Texts.orNull(message.get(field)));
  }
}
