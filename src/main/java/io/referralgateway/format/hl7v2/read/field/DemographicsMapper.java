package io.referralgateway.format.hl7v2.read.field;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.ContactPoint.ContactPointSystem;
import org.hl7.fhir.r4.model.ContactPoint.ContactPointUse;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Reference;
import org.jspecify.annotations.Nullable;

/** XPN, XAD and XTN values as FHIR names, addresses and contact points. */
public final class DemographicsMapper {
  private static final String BIRTH_PLACE = "birth-place";
  private static final String BIRTH_PLACE_URL =
      "http://hl7.org/fhir/StructureDefinition/patient-birthPlace";

  private final CodeTables tables;

  private final TimeMapper times;
  private final UnmappedFields unmapped;

  DemographicsMapper(CodeTables tables, TimeMapper times, UnmappedFields unmapped) {
    this.tables = tables;
    this.times = times;
    this.unmapped = unmapped;
  }

  public List<HumanName> names(Segment segment, int field) {
    return mapAll(segment.repeats(field).stream().map(xpn -> name(xpn, segment.place(field))));
  }

  /** The current name, where FHIR has room for one. */
  public Optional<HumanName> name(Segment segment, int field) {
    return unmapped.first(CurrentValues.currentFirst(names(segment, field)), segment.place(field));
  }

  public Optional<Address> address(Segment segment, int field) {
    return unmapped.first(
        CurrentValues.currentFirst(addresses(segment, field)), segment.place(field));
  }

  /** An XCN's name, or else its id. */
  public static Reference person(Field xcn) {
    return new Reference()
        .setDisplay(
            Texts.orNull(Texts.first(Texts.join(" ", xcn.text(3), xcn.get(2)), xcn.get(1))));
  }

  public List<Address> addresses(Segment segment, int field) {
    return mapAll(segment.repeats(field).stream().map(xad -> address(xad, segment.place(field))));
  }

  /** The patient's addresses. Where she was born is none of them. */
  public void addAddresses(Segment segment, int field, Patient patient) {
    for (Field xad : segment.repeats(field)) {
      Address address = address(xad, segment.place(field));
      if (!address.isEmpty()
          && use(xad).equals(BIRTH_PLACE)
          && !patient.hasExtension(BIRTH_PLACE_URL)) {
        patient.addExtension(BIRTH_PLACE_URL, address.setUse(null));
      } else if (!address.isEmpty()) {
        patient.addAddress(address);
      }
    }
  }

  private String use(Field xad) {
    return tables.value(CodeTable.ADDRESS_USE, xad.get(7)).orElse("");
  }

  /** The field's numbers. {@code use} is what the field itself implies, where it does. */
  public List<ContactPoint> telecoms(Segment segment, int field, @Nullable ContactPointUse use) {
    return mapAll(
        segment.repeats(field).stream().flatMap(xtn -> telecoms(xtn, segment.place(field), use)));
  }

  /** As {@link #addresses}, for an organisation, which FHIR does not allow a home. */
  public List<Address> businessAddresses(Segment segment, int field) {
    List<Address> addresses = addresses(segment, field);
    addresses.stream()
        .filter(address -> address.getUse() == Address.AddressUse.HOME)
        .forEach(address -> address.setUse(null));
    return addresses;
  }

  public List<ContactPoint> businessTelecoms(Segment segment, int field) {
    List<ContactPoint> telecoms = telecoms(segment, field, null);
    telecoms.stream()
        .filter(telecom -> telecom.getUse() == ContactPointUse.HOME)
        .forEach(telecom -> telecom.setUse(null));
    return telecoms;
  }

  /** A CTD segment as an organisation's contact. */
  public Organization.OrganizationContactComponent contact(Segment ctd) {
    Organization.OrganizationContactComponent contact =
        new Organization.OrganizationContactComponent();
    String role =
        ctd.get(1).equalsIgnoreCase("PR")
            ? "Prepared the referral"
            : CodeMapper.words(ctd.field(1));
    contact.getPurpose().setText(Texts.orNull(role));
    name(ctd, 2).ifPresent(contact::setName);
    address(ctd, 3).ifPresent(contact::setAddress);
    return contact.setTelecom(telecoms(ctd, 5, null));
  }

  private static <T extends Element> List<T> mapAll(Stream<T> values) {
    return values
        .filter(value -> !value.isEmpty())
        .collect(Collectors.toCollection(ArrayList::new));
  }

  HumanName name(Field xpn, String place) {
    unmapped.components(xpn, place, 1, 2, 3, 4, 5, 6, 7, 8, 10, 12, 13, 14);
    HumanName name = new HumanName();
    // The subcomponents after the first only repeat parts of the surname, unless the & is a stray.
    String family =
        xpn.text(1).contains(" &")
            ? xpn.text(1)
            : Texts.first(xpn.get(1), Texts.join(" ", xpn.get(1, 2), xpn.get(1, 3)));
    if (family.isEmpty() && xpn.text(2).isEmpty()) {
      return name;
    }
    name.setFamily(Texts.orNull(family));
    texts(xpn, 2, 3).forEach(name::addGiven);
    texts(xpn, 5).forEach(name::addPrefix);
    texts(xpn, 4, 6, 14).forEach(name::addSuffix);
    tables
        .value(CodeTable.NAME_USE, xpn.get(7))
        .map(HumanName.NameUse::fromCode)
        .ifPresent(name::setUse);
    return name.setPeriod(times.validity(xpn, place, 10, 12));
  }

  Address address(Field xad, String place) {
    unmapped.components(xad, place, 1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 14);
    Address address = new Address();
    String street =
        xad.text(1).contains(" &")
            ? xad.text(1)
            : Texts.first(xad.get(1), Texts.join(" ", xad.get(1, 3), xad.get(1, 2)));
    Stream.of(street, xad.text(2)).filter(line -> !line.isEmpty()).forEach(address::addLine);
    address
        .setCity(Texts.orNull(xad.text(3)))
        .setState(Texts.orNull(xad.text(4)))
        .setPostalCode(Texts.orNull(xad.text(5)))
        .setCountry(Texts.orNull(xad.get(6)))
        .setDistrict(Texts.orNull(xad.get(9)));
    if (!address.isEmpty()) {
      address.setUse(Address.AddressUse.fromCode(use(xad).replace(BIRTH_PLACE, "old")));
      address.setPeriod(times.validity(xad, place, 12, 13));
    }
    return address;
  }

  /** One XTN may hold a number and an e-mail address. */
  Stream<ContactPoint> telecoms(Field xtn, String place, @Nullable ContactPointUse impliedUse) {
    unmapped.components(xtn, place, 1, 2, 3, 4, 5, 6, 7, 8, 12, 13, 14, 18);
    String parts =
        xtn.get(7).isEmpty()
            ? ""
            : Texts.join(
                " ", Texts.labelled("+", xtn.get(5).replace("+", "")), xtn.get(6), xtn.get(7));
    String number = Texts.first(xtn.text(1), parts, xtn.text(12));
    return Stream.of(number, xtn.text(4))
        .filter(value -> !value.isEmpty())
        .distinct()
        .map(value -> telecom(value, xtn, impliedUse).setPeriod(times.period(xtn, place, 13, 14)));
  }

  private ContactPoint telecom(String value, Field xtn, @Nullable ContactPointUse impliedUse) {
    ContactPoint telecom = new ContactPoint();
    if (xtn.get(18).matches("[1-9]\\d?")) {
      telecom.setRank(Integer.parseInt(xtn.get(18)));
    }
    ContactPointSystem stated =
        tables
            .value(CodeTable.TELECOM_SYSTEM, xtn.get(3))
            .map(ContactPointSystem::fromCode)
            .orElse(ContactPointSystem.PHONE);
    if (value.contains("@")) {
      telecom.setSystem(ContactPointSystem.EMAIL).setValue(value);
    } else {
      telecom
          .setSystem(stated == ContactPointSystem.EMAIL ? ContactPointSystem.OTHER : stated)
          .setValue(value + Texts.labelled(" ext. ", xtn.get(8)));
    }
    return telecom.setUse(
        tables
            .value(CodeTable.TELECOM_USE, value.contains("@") ? "" : xtn.get(3))
            .or(() -> tables.value(CodeTable.TELECOM_USE, xtn.get(2)))
            .map(ContactPointUse::fromCode)
            .orElse(impliedUse));
  }

  private static Stream<String> texts(Field value, int... components) {
    return Arrays.stream(components).mapToObj(value::text).filter(text -> !text.isEmpty());
  }
}
