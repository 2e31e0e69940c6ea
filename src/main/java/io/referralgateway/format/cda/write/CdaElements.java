package io.referralgateway.format.cda.write;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import com.google.common.escape.Escaper;
import com.google.common.net.PercentEscaper;
import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Oids;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SecurityLabels;
import io.referralgateway.text.Xml;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.StringType;
import org.jspecify.annotations.Nullable;

/**
 * FHIR's data types as CDA's. What C-CDA demands and the gateway does not know gets a null flavor.
 */
record CdaElements(CodeTables tables) {
  static final String SNOMED = "2.16.840.1.113883.6.96";
  static final String CCDA = "2.16.840.1.113883.10.20.22.";

  /** The versions of templates. */
  static final String V2 = "2014-06-09";

  static final String V3 = "2015-08-01";

  private static final Escaper IN_URL = new PercentEscaper("+-.()@;=,_~!*'$&", false);
  private static final Pattern WEB_ADDRESS =
      Pattern.compile(
          "https?://[\\w.-]+(:\\d+)?([/?]([\\w./?=&~+:@,;-]|%\\p{XDigit}{2})*+)?(#[\\w./=-]*)?");

  static Xml unknown(String name) {
    return Xml.of(name, "nullFlavor", "UNK");
  }

  /** Release 2.1 asks for each template also without its version, for the sake of 1.1 readers. */
  static Stream<Xml> templates(String root, String version) {
    return Stream.of(
        Xml.of("templateId", "root", root, "extension", version),
        Xml.of("templateId", "root", root));
  }

  static Xml loinc(String name, String code, String display) {
    return Xml.of(name, "code", code, "codeSystem", Oids.LOINC, "displayName", display);
  }

  static Xml snomed(String name, String code, String display) {
    return Xml.of(name, "code", code, "codeSystem", SNOMED, "displayName", display);
  }

  static Optional<Xml> confidentiality(List<Coding> labels) {
    // C-CDA has only N, R and V.
    return SecurityLabels.confidentiality(labels)
        .map(
            code ->
                Xml.of(
                    "confidentialityCode",
                    "code",
                    code.matches("[RV]") ? code : "N",
                    "codeSystem",
                    SecurityLabels.CONFIDENTIALITY_OID));
  }

  /** An empty code is one that is not known. */
  static Xml status(String code) {
    return code.isEmpty() ? unknown("statusCode") : Xml.of("statusCode", "code", code);
  }

  /** A statement that the one around it is the subject or the cause of. */
  static Xml related(String type, Xml statement) {
    return Xml.of("entryRelationship", "typeCode", type, "inversionInd", "true").add(statement);
  }

  /** The start is always there, and the end where it is known. */
  static Xml interval(String name, Period period) {
    return Xml.of(name)
        .add(time("low", Fhir.text(period.getStartElement())))
        .add(
            Stream.of(Fhir.text(period.getEndElement()))
                .filter(end -> !end.isEmpty())
                .map(end -> time("high", end)));
  }

  static Xml time(String name, @Nullable String fhir) {
    return fhir == null || fhir.isEmpty()
        ? unknown(name)
        : Xml.of(name, "value", Timestamps.write(fhir));
  }

  static Xml text(String name, @Nullable String text) {
    return text == null || text.isBlank() ? unknown(name) : Xml.of(name).addText(text);
  }

  static Stream<Xml> orUnknown(String name, Stream<Xml> values) {
    List<Xml> all = values.toList();
    return all.isEmpty() ? Stream.of(unknown(name)) : all.stream();
  }

  static Stream<Xml> ids(List<Identifier> identifiers, Partner issuer) {
    return orUnknown(
        "id",
        identifiers.stream()
            .filter(id -> id.getValue() != null)
            .map(
                id ->
                    id.getValue()
                            .matches("urn:uuid:\\p{XDigit}{8}(-\\p{XDigit}{4}){3}-\\p{XDigit}{12}")
                        ? Xml.of(
                            "id",
                            "root",
                            id.getValue().substring("urn:uuid:".length()).toUpperCase(Locale.ROOT))
                        : Xml.of(
                            "id", "root", Oids.issuerOf(id, issuer), "extension", id.getValue())));
  }

  static Stream<Xml> names(List<HumanName> names) {
    return orUnknown(
        "name",
        names.stream()
            .filter(name -> name.hasGiven() || name.getFamily() != null || name.hasText())
            .map(
                name ->
                    !name.hasGiven() && name.getFamily() == null
                        ? text("name", name.getText())
                        : Xml.of("name", "use", use(name))
                            .add(parts("prefix", name.getPrefix()))
                            .add(orUnknown("given", parts("given", name.getGiven())))
                            .add(text("family", name.getFamily()))
                            .add(atMost(1, "suffix", name.getSuffix()))
                            .add(validity(name))));
  }

  /** CDA has no use for a former name, so one that has no dates gets an end that is not known. */
  private static Stream<Xml> validity(HumanName name) {
    if (name.getUse() == HumanName.NameUse.OLD && !name.getPeriod().hasEnd()) {
      return Stream.of(interval("validTime", name.getPeriod()).add(unknown("high")));
    }
    return name.hasPeriod() ? Stream.of(interval("validTime", name.getPeriod())) : Stream.empty();
  }

  private static @Nullable String use(HumanName name) {
    return CurrentValues.isFormer(name, Instant.now())
        ? null
        : Map.of("official", "L", "nickname", "P", "anonymous", "P", "maiden", "SRCH")
            .get(Fhir.text(name.getUseElement()));
  }

  static Stream<Xml> addresses(List<Address> addresses) {
    return orUnknown(
        "addr",
        addresses.stream()
            .map(
                address ->
                    Xml.of("addr", "use", use(address.getUseElement()))
                        .add(
                            address.hasLine()
                                ? orUnknown(
                                    "streetAddressLine",
                                    atMost(4, "streetAddressLine", address.getLine()))
                                : Stream.of(text("streetAddressLine", address.getText())))
                        .add(
                            text("city", address.getCity()),
                            text("state", address.getState()),
                            text("postalCode", address.getPostalCode()),
                            text("country", address.getCountry()))
                        .add(
                            Stream.ofNullable(address.getDistrict())
                                .map(county -> text("county", county)))
                        .add(
                            address.hasPeriod()
                                ? Stream.of(
                                    interval("useablePeriod", address.getPeriod())
                                        .with("xsi:type", "IVL_TS"))
                                : Stream.empty())));
  }

  static Stream<Xml> telecoms(List<ContactPoint> telecoms) {
    return orUnknown(
        "telecom",
        telecoms.stream()
            .filter(point -> point.getValue() != null)
            .map(
                point ->
                    Xml.of("telecom", "use", use(point.getUseElement()), "value", url(point))));
  }

  private static String url(ContactPoint point) {
    String value = point.getValue();
    if (point.getSystem() == ContactPoint.ContactPointSystem.URL) {
      return WEB_ADDRESS.matcher(value).matches() ? value : IN_URL.escape(value);
    }
    if (value.contains("@")) {
      return "mailto:" + IN_URL.escape(value);
    }
    return (point.getSystem() == ContactPoint.ContactPointSystem.FAX ? "fax:" : "tel:")
        + IN_URL.escape(
            value.replaceFirst("(?i)\\s*(ext\\.?|x)\\s*(?=\\d+$)", ";ext=").replace(' ', '-'));
  }

  /** C-CDA allows only so many, so the last has the rest. */
  private static Stream<Xml> atMost(int most, String name, List<StringType> values) {
    List<String> all = values.stream().map(Fhir::text).filter(text -> !text.isBlank()).toList();
    return Stream.concat(
            all.stream().limit(most - 1L),
            Stream.of(all.stream().skip(most - 1L).collect(joining(", "))))
        .filter(text -> !text.isEmpty())
        .map(text -> text(name, text));
  }

  private static @Nullable String use(org.hl7.fhir.r4.model.Enumeration<?> use) {
    return Map.of("home", "HP", "work", "WP", "mobile", "MC", "temp", "TMP", "old", "BAD")
        .get(requireNonNullElse(use.getValueAsString(), ""));
  }

  private static Stream<Xml> parts(String name, List<StringType> values) {
    return values.stream().filter(StringType::hasValue).map(value -> text(name, value.getValue()));
  }

  /** A concept whose system has no OID goes by its words. */
  Xml code(String name, CodeableConcept concept) {
    return code(name, concept, Fhir.words(concept), Stream.empty());
  }

  /** The same with other words, and with qualifiers, which only a CD may have. */
  Xml code(String name, CodeableConcept concept, String words, Stream<Xml> qualifiers) {
    List<Xml> codes = new ArrayList<>();
    for (Coding coding : concept.getCoding()) {
      oidOf(coding.getSystem())
          .filter(unused -> Fhir.text(coding.getCodeElement()).matches("\\S+"))
          .ifPresent(
              oid ->
                  codes.add(
                      Xml.of(
                          codes.isEmpty() ? name : "translation",
                          "code",
                          coding.getCode(),
                          "codeSystem",
                          oid,
                          "displayName",
                          coding.getDisplay())));
    }
    Xml code =
        codes.isEmpty()
            ? Xml.of(name, "nullFlavor", words.isEmpty() ? "UNK" : "OTH")
            : codes.get(0);
    return code.add(
            Stream.of(words)
                .filter(text -> !text.isEmpty())
                .map(text -> text("originalText", text)))
        .add(qualifiers)
        .add(codes.stream().skip(1));
  }

  private Optional<String> oidOf(@Nullable String system) {
    return Stream.concat(
            Stream.ofNullable(system),
            tables.entriesFor(CodeTable.CODING_SYSTEM, system).map(CodeTables.Entry::code))
        .flatMap(name -> Oids.uriOf(name).stream())
        .filter(uri -> uri.startsWith("urn:oid:"))
        .map(Oids::of)
        .findFirst();
  }
}
