package io.referralgateway.direct.cda;

import static java.util.stream.Collectors.joining;

import com.google.common.base.CharMatcher;
import com.google.common.base.Splitter;
import io.referralgateway.datatype.Oids;
import io.referralgateway.mapping.CodeTables;
import io.referralgateway.mapping.Table;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.IdentifierTypes;
import io.referralgateway.referral.Remarks;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.jspecify.annotations.Nullable;

/** CDA's data types as FHIR's. A value with a null flavor reads as an empty one. */
final class CdaValues {

  private final Partner sender;
  private final CodeTables tables;
  private final Remarks remarks;
  private final Map<String, Xml> narrative = new HashMap<>();

  CdaValues(Cda document, Partner sender, CodeTables tables, Remarks remarks) {
    this.sender = sender;
    this.tables = tables;
    this.remarks = remarks;
    document.root().descendants().stream()
        .filter(element -> !element.get("ID").isEmpty())
        .forEach(element -> narrative.putIfAbsent(element.get("ID"), element));
  }

  static boolean isNull(Xml value) {
    return !value.get("nullFlavor").isEmpty();
  }

  /** An OID without an extension names only the issuer. US Core allows one NPI. */
  List<Identifier> identifiers(Xml owner, String place) {
    List<Identifier> found = new ArrayList<>();
    for (Xml id : owner.all("id")) {
      String root = id.get("root");
      String value = id.get("extension");
      Optional<String> issuer = Oids.uriOf(root);
      if (isNull(id) || value.matches("(?i)UNK|NI|NA|UNKNOWN")) {
        continue;
      }
      if (value.isEmpty()) {
        issuer
            .filter(uri -> uri.startsWith("urn:uuid:"))
            .ifPresent(
                uri -> found.add(new Identifier().setSystem("urn:ietf:rfc:3986").setValue(uri)));
      } else if (isGovernments(root)
          && sender.direct().filter(DirectLink::passGovernmentIds).isEmpty()) {
        remarks.add(
            place + "/id",
            "a social security or driving licence number is withheld, though the document itself"
                + " goes as it is; "
                + sender.key("direct.pass-government-ids")
                + " passes it on");
      } else if (!root.equals(Oids.NPI)
          || found.stream()
              .noneMatch(other -> IdentifierTypes.NPI_SYSTEM.equals(other.getSystem()))) {
        String system =
            root.equals(Oids.NPI)
                ? IdentifierTypes.NPI_SYSTEM
                : root.equals(Oids.SOCIAL_SECURITY)
                    ? Oids.SOCIAL_SECURITY_URI
                    : issuer
                        .or(() -> tables.value(Table.IDENTIFIER_SYSTEM, root))
                        .orElse(sender.settings().identifierSystem());
        Identifier identifier = new Identifier().setSystem(system).setValue(value);
        identifier.getAssigner().setDisplay(issuer.isEmpty() ? Texts.orNull(root) : null);
        found.add(identifier);
      }
    }
    return found;
  }

  private boolean isGovernments(String root) {
    return Oids.issuesGovernmentIds(root) || tables.value(Table.GOVERNMENT_ID, root).isPresent();
  }

  /** The legal name first. */
  static List<HumanName> names(Xml owner) {
    return filled(
        owner.all("name").stream()
            .sorted(Comparator.comparing(name -> !uses(name).contains("L")))
            .map(CdaValues::name));
  }

  private static HumanName name(Xml stated) {
    HumanName name = new HumanName();
    texts(stated, "given").forEach(name::addGiven);
    name.setFamily(Texts.orNull(texts(stated, "family").collect(joining(" "))));
    if (name.isEmpty()) {
      return stated.children().findAny().isEmpty()
          ? name.setText(Texts.orNull(stated.text()))
          : name;
    }
    texts(stated, "prefix").forEach(name::addPrefix);
    texts(stated, "suffix").forEach(name::addSuffix);
    return name.setUse(uses(stated).contains("L") ? HumanName.NameUse.OFFICIAL : null);
  }

  /** FHIR does not allow an organisation a home, so only a person's address has that use. */
  static List<Address> addresses(Xml owner, boolean ofPerson) {
    return filled(
        owner.all("addr").stream()
            .map(
                stated -> {
                  Address address =
                      new Address()
                          .setCity(part(stated, "city"))
                          .setDistrict(part(stated, "county"))
                          .setState(part(stated, "state"))
                          .setPostalCode(part(stated, "postalCode"))
                          .setCountry(part(stated, "country"));
                  texts(stated, "streetAddressLine").forEach(address::addLine);
                  address.setText(
                      stated.children().findAny().isEmpty() ? Texts.orNull(stated.text()) : null);
                  Set<String> uses = uses(stated);
                  return address.isEmpty()
                      ? address
                      : address.setUse(
                          uses.contains("BAD") || uses.contains("OLD")
                              ? Address.AddressUse.OLD
                              : uses.contains("WP")
                                  ? Address.AddressUse.WORK
                                  : ofPerson && (uses.contains("HP") || uses.contains("H"))
                                      ? Address.AddressUse.HOME
                                      : null);
                }));
  }

  static List<ContactPoint> telecoms(Xml owner, boolean ofPerson) {
    return filled(
        owner.all("telecom").stream()
            .map(
                stated -> {
                  String url = stated.get("value");
                  String value = url.replaceFirst("(?i)^(tel|fax|mailto):\\s*", "");
                  if (isNull(stated) || !value.matches("(?s).*([0-9@]|://).*")) {
                    return new ContactPoint();
                  }
                  Set<String> uses = uses(stated);
                  return new ContactPoint()
                      .setValue(value)
                      .setSystem(
                          value.contains("://")
                              ? ContactPoint.ContactPointSystem.URL
                              : value.contains("@")
                                  ? ContactPoint.ContactPointSystem.EMAIL
                                  : url.matches("(?i)fax:.*")
                                      ? ContactPoint.ContactPointSystem.FAX
                                      : ContactPoint.ContactPointSystem.PHONE)
                      .setUse(
                          uses.contains("BAD")
                              ? ContactPoint.ContactPointUse.OLD
                              : uses.contains("MC")
                                  ? ContactPoint.ContactPointUse.MOBILE
                                  : uses.contains("WP")
                                      ? ContactPoint.ContactPointUse.WORK
                                      : ofPerson && (uses.contains("HP") || uses.contains("H"))
                                          ? ContactPoint.ContactPointUse.HOME
                                          : null);
                }));
  }

  /** A code with its translations, and the words that its author saw. */
  CodeableConcept concept(Xml code) {
    CodeableConcept concept = new CodeableConcept();
    Stream.concat(Stream.of(code), code.all("translation").stream())
        .filter(each -> !each.get("code").isEmpty() && !isNull(each))
        .forEach(
            each ->
                concept.addCoding(
                    new Coding(
                        system(each.get("codeSystem")),
                        CharMatcher.whitespace().collapseFrom(each.get("code"), ' '),
                        Texts.orNull(each.get("displayName")))));
    return concept.setText(
        Texts.orNull(Texts.first(text(code.first("originalText")), code.get("displayName"))));
  }

  /** Text that is there, or that is a reference into the narrative. */
  String text(Xml element) {
    Xml target = narrative.get(element.first("reference").get("value").replaceFirst("^#", ""));
    return StringUtils.abbreviate(
        Texts.first(element.text(), target == null ? "" : target.text()), 2000);
  }

  /**
   * HL7's own vocabularies have FHIR names that are checked code by code, so their OIDs are left
   * out too.
   */
  private @Nullable String system(String oid) {
    return tables
        .value(Table.CODING_SYSTEM, oid)
        .or(
            () ->
                Oids.codeSystemOf(oid)
                    .filter(uri -> !uri.matches("urn:oid:2\\.16\\.840\\.1\\.113883\\.(5|12)\\..*")))
        .orElse(null);
  }

  static Stream<String> texts(Xml owner, String name) {
    return owner.all(name).stream().map(Xml::text).filter(text -> !text.isEmpty());
  }

  static @Nullable String part(Xml owner, String name) {
    return texts(owner, name).findFirst().orElse(null);
  }

  private static Set<String> uses(Xml value) {
    return Splitter.on(' ').splitToStream(value.get("use")).collect(Collectors.toSet());
  }

  private static <T extends Element> List<T> filled(Stream<T> values) {
    return values
        .filter(value -> !value.isEmpty())
        .collect(Collectors.toCollection(ArrayList::new));
  }
}
