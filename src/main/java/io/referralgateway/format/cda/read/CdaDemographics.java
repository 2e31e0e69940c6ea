package io.referralgateway.format.cda.read;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.stream.Collectors.joining;

import com.google.common.base.Splitter;
import com.google.common.collect.ImmutableMap;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.net.URLDecoder;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Element;
import org.hl7.fhir.r4.model.HumanName;

/** CDA's names, addresses and phones as FHIR's. */
record CdaDemographics(CdaValues values) {
  /** Of several uses, the first here counts. */
  private static final ImmutableMap<String, String> USES =
      ImmutableMap.of(
          "BAD", "old", "OLD", "old", "TMP", "temp", "HV", "temp", "MC", "mobile", "WP", "work",
          "HP", "home", "H", "home");

  private static final Pattern STRAY_PERCENT = Pattern.compile("%(?!\\p{XDigit}{2})");

  /** The legal name first. */
  List<HumanName> names(Xml owner) {
    return filled(
        owner.all("name").stream()
            .sorted(Comparator.comparing(name -> !uses(name).contains("L")))
            .flatMap(this::withVariants));
  }

  /**
   * One name may hold a nickname or a birth name beside its own parts. Each is a name of its own.
   */
  private Stream<HumanName> withVariants(Xml stated) {
    HumanName name = name(stated);
    Stream<HumanName> calledBy =
        variants(stated, "given").stream()
            .map(
                part ->
                    new HumanName()
                        .setUse(useOf(part))
                        .addGiven(part.text())
                        .setFamily(name.getFamily()));
    Stream<HumanName> atBirth =
        variants(stated, "family").stream()
            .map(
                part ->
                    new HumanName()
                        .setUse(useOf(part))
                        .setFamily(part.text())
                        .setGiven(name.copy().getGiven()));
    return Stream.concat(Stream.of(name), Stream.concat(calledBy, atBirth));
  }

  /** The parts that stand in for others of their kind. Without such others, there are none. */
  private static List<Xml> variants(Xml name, String kind) {
    List<Xml> parts = name.all(kind).stream().filter(part -> !part.text().isEmpty()).toList();
    List<Xml> marked =
        parts.stream().filter(part -> part.get("qualifier").matches(".*\\b(CL|BR)\\b.*")).toList();
    return marked.size() == parts.size() ? List.of() : marked;
  }

  private static Stream<String> ownParts(Xml name, String kind) {
    Set<Xml> variants = Set.copyOf(variants(name, kind));
    return name.all(kind).stream()
        .filter(part -> !variants.contains(part))
        .map(Xml::text)
        .filter(text -> !text.isEmpty());
  }

  private static HumanName.NameUse useOf(Xml variant) {
    return variant.get("qualifier").contains("CL")
        ? HumanName.NameUse.NICKNAME
        : HumanName.NameUse.MAIDEN;
  }

  private HumanName name(Xml stated) {
    HumanName name = new HumanName();
    ownParts(stated, "given").forEach(name::addGiven);
    name.setFamily(Texts.orNull(ownParts(stated, "family").collect(joining(" "))));
    if (name.isEmpty()) {
      return stated.children().findAny().isEmpty()
          ? name.setText(Texts.orNull(stated.text()))
          : name;
    }
    CdaValues.texts(stated, "prefix").forEach(name::addPrefix);
    CdaValues.texts(stated, "suffix").forEach(name::addSuffix);
    Set<String> uses = uses(stated);
    boolean atBirth =
        variants(stated, "family").isEmpty()
            && stated.all("family").stream().anyMatch(part -> part.get("qualifier").contains("BR"));
    return name.setPeriod(values.period(stated.first("validTime"), "name/validTime"))
        .setUse(
            uses.contains("OLD") || uses.contains("BAD") || hasUnknownEnd(stated.first("validTime"))
                ? HumanName.NameUse.OLD
                : uses.contains("L")
                    ? HumanName.NameUse.OFFICIAL
                    : atBirth
                        ? HumanName.NameUse.MAIDEN
                        : uses.contains("P") ? HumanName.NameUse.NICKNAME : null);
  }

  private static boolean hasUnknownEnd(Xml time) {
    return time.first("high").get("nullFlavor").equals("UNK");
  }

  /** FHIR does not allow an organisation a home, so only a person's address has that use. */
  List<Address> addresses(Xml owner, boolean ofPerson) {
    return filled(
        owner.all("addr").stream()
            .map(
                stated -> {
                  Address address =
                      new Address()
                          .setCity(CdaValues.part(stated, "city"))
                          .setDistrict(CdaValues.part(stated, "county"))
                          .setState(CdaValues.part(stated, "state"))
                          .setPostalCode(CdaValues.part(stated, "postalCode"))
                          .setCountry(CdaValues.part(stated, "country"));
                  CdaValues.texts(stated, "streetAddressLine").forEach(address::addLine);
                  address.setText(
                      stated.children().findAny().isEmpty() ? Texts.orNull(stated.text()) : null);
                  Set<String> uses = uses(stated);
                  return address.isEmpty()
                      ? address
                      : address
                          .setPeriod(
                              values.period(stated.first("useablePeriod"), "addr/useablePeriod"))
                          .setUse(
                              Address.AddressUse.fromCode(
                                  use(uses, ofPerson).replace("mobile", "")));
                }));
  }

  List<ContactPoint> telecoms(Xml owner, boolean ofPerson) {
    return filled(
        owner.all("telecom").stream()
            .map(
                stated -> {
                  String url = stated.get("value");
                  String value = number(url);
                  if (CdaValues.isNull(stated) || !value.matches("(?s).*([0-9@]|://).*")) {
                    return new ContactPoint();
                  }
                  Set<String> uses = uses(stated);
                  return new ContactPoint()
                      .setValue(value)
                      .setPeriod(
                          values.period(stated.first("useablePeriod"), "telecom/useablePeriod"))
                      .setSystem(
                          value.contains("://")
                              ? ContactPoint.ContactPointSystem.URL
                              : value.contains("@")
                                  ? ContactPoint.ContactPointSystem.EMAIL
                                  : url.matches("(?i)fax:.*")
                                      ? ContactPoint.ContactPointSystem.FAX
                                      : ContactPoint.ContactPointSystem.PHONE)
                      .setUse(ContactPoint.ContactPointUse.fromCode(use(uses, ofPerson)));
                }));
  }

  /** The number or the address in a URL. Senders also put there what is no URL at all. */
  private static String number(String url) {
    String bare = url.replaceFirst("(?i)^(tel|fax|mailto):\\s*", "");
    return bare.equals(url) || STRAY_PERCENT.matcher(bare).find()
        ? bare
        : Texts.typed(URLDecoder.decode(bare.replace("+", "%2B"), UTF_8));
  }

  /** FHIR's code for the use of an address or a phone; empty where there is none. */
  private static String use(Set<String> uses, boolean ofPerson) {
    return USES.entrySet().stream()
        .filter(
            each -> uses.contains(each.getKey()) && (ofPerson || !each.getValue().equals("home")))
        .map(Map.Entry::getValue)
        .findFirst()
        .orElse("");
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
