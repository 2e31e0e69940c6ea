package io.referralgateway.format.plain;

import static io.referralgateway.format.mapping.PlainField.ADDRESS;
import static io.referralgateway.format.mapping.PlainField.ADDRESS_STATE;
import static io.referralgateway.format.mapping.PlainField.APPOINTMENT;
import static io.referralgateway.format.mapping.PlainField.BIRTH_DATE;
import static io.referralgateway.format.mapping.PlainField.BY_FAMILY;
import static io.referralgateway.format.mapping.PlainField.BY_GIVEN;
import static io.referralgateway.format.mapping.PlainField.BY_PHONE;
import static io.referralgateway.format.mapping.PlainField.CITY;
import static io.referralgateway.format.mapping.PlainField.CONSENT;
import static io.referralgateway.format.mapping.PlainField.DO_NOT_CONTACT;
import static io.referralgateway.format.mapping.PlainField.EMAIL;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.GIVEN;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.LABELS;
import static io.referralgateway.format.mapping.PlainField.LANGUAGE;
import static io.referralgateway.format.mapping.PlainField.NEEDS;
import static io.referralgateway.format.mapping.PlainField.NOTES;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.OUTCOME;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.PHONE;
import static io.referralgateway.format.mapping.PlainField.POSTAL_CODE;
import static io.referralgateway.format.mapping.PlainField.PRIORITY;
import static io.referralgateway.format.mapping.PlainField.REASON;
import static io.referralgateway.format.mapping.PlainField.RECIPIENT;
import static io.referralgateway.format.mapping.PlainField.SERVICE;
import static io.referralgateway.format.mapping.PlainField.SEX;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static io.referralgateway.format.mapping.PlainField.VERSION;

import com.google.common.collect.Lists;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.listing.Languages;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.CarriedElements;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import io.referralgateway.referral.content.ResourceSet;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.usecase.SdohDomains;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;
import tools.jackson.databind.node.ArrayNode;
import tools.jackson.databind.node.JsonNodeFactory;
import tools.jackson.databind.node.ObjectNode;

/**
 * Writes a whole referral as plain JSON. A key without a value is left out, and a list is always
 * there.
 */
public final class PlainWriter {
  private final Referral referral;
  private final Partner reader;
  private final PlainStatements statements;
  private final ClinicalContent content;
  private final CarriedElements carried;
  private final ObjectNode root = JsonNodeFactory.instance.objectNode();

  /** {@code baseUrl} is the gateway's, under which the files are. */
  public PlainWriter(Referral referral, Partner reader, String baseUrl) {
    this.referral = referral;
    this.reader = reader;
    this.statements = new PlainStatements(baseUrl + "/v1/referrals/" + referral.id() + "/files/");
    this.content = ClinicalContent.of(referral);
    this.carried = content.carried();
  }

  /**
   * A recipient is not asked to confirm a cancellation that is sent to it, so it is told that this
   * is final.
   */
  public static Referral asDelivered(Referral given) {
    return given.state() == State.CANCEL_REQUESTED ? given.settled(given.lastStep().at()) : given;
  }

  /** The id comes first, by which a stored payload is told from FHIR. */
  public ObjectNode write(Partner referrer, @Nullable Partner recipient, Remarks remarks) {
    put(ID, referral.id());
    put(NUMBER, referral.placerId().value());
    standing();
    put(root, "referrer", referrer.id());
    put(root, "referrerName", referrer.name());
    put(RECIPIENT, referral.recipient());
    put(root, "recipientName", recipient == null ? null : recipient.name());
    cautions();
    request();
    requester(referrer);
    patient();
    List<String> notes =
        content.request().getNote().stream()
            .map(content.words()::of)
            .filter(note -> !note.isEmpty())
            .toList();
    notes.forEach(root.putArray(NOTES.key())::add);
    statements.ofRequest(content, root);
    content.notes().stream()
        .filter(line -> !notes.contains(line))
        .forEach(root.putArray("details")::add);
    history(remarks);
    content.report("plain JSON", remarks);
    return root;
  }

  private void standing() {
    put(STATE, referral.state().words());
    Step since =
        Lists.reverse(referral.history()).stream()
            .takeWhile(step -> step.state() == referral.state())
            .reduce((later, earlier) -> earlier)
            .orElseThrow();
    put(root, "stateSince", time(since.at()));
    put(root, "stateReason", referral.lastStep().reason());
    put(OUTCOME, Progress.outcomeInWords(referral));
    put(APPOINTMENT, referral.visit().start());
    root.put(VERSION.key(), referral.lastStep().number());
  }

  private void cautions() {
    ArrayNode cautions = root.putArray("cautions");
    String died = Fhir.text(content.patient().getDeceased());
    carried.carry(content.patient(), "deceased");
    if (!died.matches("false|")) {
      cautions.add(
          "The patient has died" + Texts.labelled(": ", ValueWords.time(died.replace("true", ""))));
    }
    content.cautions().forEach(cautions::add);
    SecurityLabels.restricting(content.labels()).stream()
        .map(SecurityLabels::words)
        .forEach(root.putArray(LABELS.key())::add);
  }

  private void request() {
    ServiceRequest request = content.request();
    carried.carry(request, "code", "priority", "authoredOn");
    put(
        SERVICE,
        Texts.joinPresent(
            "; ",
            Stream.concat(Stream.of(request.getCode()), request.getOrderDetail().stream())
                .map(Fhir::words)));
    PlainStatements.codes(request.getCode(), root.putArray("serviceCodes"));
    SdohDomains.stated(request).forEach(root.putArray(NEEDS.key())::add);
    carried.carryAll(
        request.getCategory().stream()
            .filter(
                each ->
                    each.getCoding().size() == 1 && SdohDomains.isDomain(each.getCodingFirstRep()))
            .toList());
    put(PRIORITY, Fhir.text(request.getPriorityElement()));
    put(REASON, String.join("\n", content.reasons()));
    put(root, "written", Fhir.text(request.getAuthoredOnElement()));
    if (referral.request().content().hasConsent(referral.lastStep().at())) {
      root.put(CONSENT.key(), true);
    }
  }

  private void requester(Partner referrer) {
    ResourceSet resources = content.resources();
    PractitionerRole role =
        resources
            .find(content.request().getRequester(), PractitionerRole.class)
            .orElseGet(PractitionerRole::new);
    Practitioner person =
        resources.find(role.getPractitioner(), Practitioner.class).orElseGet(Practitioner::new);
    Organization organization =
        resources.find(role.getOrganization(), Organization.class).orElseGet(Organization::new);
    HumanName name = CurrentValues.name(person.getName());
    put(BY_FAMILY, name.getFamily());
    put(BY_GIVEN, name.getGivenAsSingleString());
    String words = content.words().of(content.request().getRequester());
    if (!words.isEmpty()) {
      root.withObjectProperty("referredBy").put("name", words);
    }
    Optional<ContactPoint> phone =
        Stream.of(role.getTelecom(), person.getTelecom(), organization.getTelecom())
            .flatMap(List::stream)
            .filter(PlainWriter::isPhone)
            .findFirst()
            .map(carried::carry);
    put(BY_PHONE, phone.map(ContactPoint::getValue).orElse(referrer.organisation().phone()));
    phone
        .filter(found -> !hasOnly(found, "system", "value", "rank"))
        .ifPresent(
            found ->
                root.withObjectProperty("referredBy").put("contact", content.words().of(found)));
  }

  /**
   * A value that says more than its keys do is not counted as carried, and so stands whole among
   * the details too.
   */
  private void patient() {
    Patient patient = content.patient();
    carried.carry(patient, "birthDate", "gender");
    patient.getIdentifier().stream()
        .filter(Identifier::hasValue)
        .findFirst()
        .ifPresent(
            id -> {
              put(PATIENT_ID, id.getValue());
              carryIf(
                  CurrentValues.isLasting(id)
                      && (!id.hasType() || id.getType().hasCoding(IdentifierTypes.SYSTEM, "MR")),
                  id);
            });
    HumanName name = CurrentValues.name(patient.getName());
    put(FAMILY, name.hasFamily() || name.hasGiven() ? name.getFamily() : name.getText());
    put(GIVEN, name.getGivenAsSingleString());
    carryIf(hasOnly(name, "family", "given"), name);
    put(BIRTH_DATE, Fhir.text(patient.getBirthDateElement()));
    put(SEX, Fhir.text(patient.getGenderElement()));
    patient.getTelecom().stream()
        .filter(PlainWriter::isPhone)
        .findFirst()
        .ifPresent(phone -> contact(PHONE, phone));
    patient.getTelecom().stream()
        .filter(each -> each.getSystem() == ContactPoint.ContactPointSystem.EMAIL)
        .findFirst()
        .ifPresent(address -> contact(EMAIL, address));
    patient.getAddress().stream().findFirst().ifPresent(this::address);
    patient.getCommunication().stream()
        .filter(
            spoken ->
                spoken.getPreferred()
                    || (patient.getCommunication().size() == 1 && !spoken.hasPreferred()))
        .findFirst()
        .ifPresent(
            spoken -> {
              put(
                  LANGUAGE,
                  Texts.first(
                      Fhir.text(spoken.getLanguage().getCodingFirstRep().getCodeElement()),
                      Fhir.words(spoken.getLanguage())));
              carryIf(
                  hasOnly(spoken, "language", "preferred")
                      && Languages.code(Fhir.words(spoken.getLanguage())).isPresent(),
                  spoken);
            });
    if (content.prohibitsContact()) {
      PlainMessage.parentOf(DO_NOT_CONTACT, root).put(PlainMessage.nameOf(DO_NOT_CONTACT), true);
    }
  }

  private void contact(PlainField field, ContactPoint point) {
    put(field, point.getValue());
    carryIf(hasOnly(point, "system", "value", "rank"), point);
  }

  private void address(Address address) {
    put(
        ADDRESS,
        Texts.first(ValueWords.PLAIN.of(address.getLine()), Fhir.text(address.getTextElement())));
    put(CITY, address.getCity());
    put(ADDRESS_STATE, address.getState());
    put(POSTAL_CODE, address.getPostalCode());
    carryIf(
        hasOnly(
            address,
            "line",
            "city",
            "state",
            "postalCode",
            Fhir.text(address.getCountryElement()).matches("USA?") ? "country" : ""),
        address);
  }

  private void history(Remarks remarks) {
    Map<Step, List<Resource>> reported = Feedback.asNowKnown(referral);
    ArrayNode history = root.putArray("history");
    for (Step step : referral.history()) {
      ObjectNode entry =
          history
              .addObject()
              .put("time", time(step.at()))
              .put("event", event(step.kind()))
              .put("state", step.state().words());
      put(entry, "reason", step.reason());
      put(entry, "appointment", step.visit().start());
      step.notes().forEach(entry.putArray("notes")::add);
      List<Statement> items = StatementReader.of(reported.getOrDefault(step, List.of()));
      statements.add(items, entry);
      ClinicalContent.reportOnFeedback(items, remarks);
    }
  }

  private static String event(Step.Kind kind) {
    return switch (kind) {
      case REQUESTED -> "made";
      case ROUTED -> "recipient chosen";
      case CHANGED -> "changed";
      case CANCELLATION_ASKED -> "cancellation asked";
      case REPORTED -> "reported";
      case CANCELLATION_SETTLED -> "cancelled";
      case PATIENT_ANSWERED -> "patient answered";
      case ABANDONED -> "not delivered";
      case CONSENT_WITHDRAWN -> "consent withdrawn";
    };
  }

  private static boolean isPhone(ContactPoint point) {
    return point.hasValue()
        && (point.getSystem() == null
            || point.getSystem() == ContactPoint.ContactPointSystem.PHONE);
  }

  /** Whether a value has no other elements, but for a use that goes without saying. */
  private static boolean hasOnly(Element value, String... elements) {
    return ElementWalker.populated(value).stream()
        .allMatch(
            each ->
                Arrays.asList(elements).contains(each.name())
                    || (each.name().equals("use")
                        && Fhir.text(each.values().get(0)).matches("official|usual|home")));
  }

  private void carryIf(boolean whole, Element value) {
    if (whole) {
      carried.carry(value);
    }
  }

  private String time(Instant at) {
    return Fhir.dateTime(at.atZone(reader.zone())).getValueAsString();
  }

  private void put(PlainField field, @Nullable String value) {
    if (StringUtils.isNotEmpty(value)) {
      PlainMessage.parentOf(field, root).put(PlainMessage.nameOf(field), value);
    }
  }

  /** An empty value is left out. */
  public static void put(ObjectNode object, String key, @Nullable String value) {
    if (StringUtils.isNotEmpty(value)) {
      object.put(key, value);
    }
  }
}
