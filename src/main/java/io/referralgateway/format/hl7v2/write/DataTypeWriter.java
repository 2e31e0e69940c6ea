package io.referralgateway.format.hl7v2.write;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.IdentifierTypes;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.function.Function;
import org.hl7.fhir.r4.model.Address;
import org.hl7.fhir.r4.model.BaseDateTimeType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.ContactPoint;
import org.hl7.fhir.r4.model.Enumeration;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Identifier;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** FHIR data types as v2 fields, by the code tables read backwards. */
final class DataTypeWriter {
  private final CodeTables tables;

  DataTypeWriter(CodeTables tables) {
    this.tables = tables;
  }

  static String text(@Nullable String text) {
    return requireNonNullElse(text, "");
  }

  static String time(@Nullable Type value) {
    return Timestamps.write(
        value instanceof Period period
            ? period.getStartElement().getValueAsString()
            : value instanceof BaseDateTimeType time ? time.getValueAsString() : null);
  }

  static String date(@Nullable Type value) {
    String time = time(value);
    return time.substring(0, Math.min(time.length(), "YYYYMMDD".length()));
  }

  String code(CodeTable table, @Nullable String value) {
    return tables.codeFor(table, value);
  }

  String code(CodeTable table, Enumeration<?> value) {
    return tables.codeFor(table, value.getValueAsString());
  }

  /** The table's code for any of a concept's codings, with the concept's words. */
  Field coded(CodeTable table, CodeableConcept concept) {
    return Field.of(
        concept.getCoding().stream()
            .map(coding -> code(table, coding.getCode()))
            .filter(code -> !code.isEmpty())
            .findFirst()
            .orElse(""),
        Fhir.words(concept));
  }

  /** A CE. A system that the table lacks goes by its OID or URL. */
  Field concept(CodeableConcept concept) {
    return concept(concept, Fhir.words(concept));
  }

  /** A CE with these words in place of the concept's own. */
  Field concept(CodeableConcept concept, String words) {
    List<Coding> codings =
        concept.getCoding().stream().filter(coding -> coding.getCode() != null).limit(2).toList();
    List<String> parts = new ArrayList<>(List.of("", words, "", "", "", ""));
    for (int i = 0; i < codings.size(); i++) {
      Coding coding = codings.get(i);
      parts.set(3 * i, coding.getCode());
      parts.set(
          3 * i + 2,
          tables
              .entryFor(CodeTable.CODING_SYSTEM, coding.getSystem())
              .map(CodeTables.Entry::code)
              .orElse(text(coding.getSystem()).replaceFirst("^urn:oid:", "")));
    }
    if (codings.size() > 1) {
      parts.set(4, text(codings.get(1).getDisplay()));
    }
    return Field.of(parts.toArray(String[]::new));
  }

  /** A CX, whose authority carries the identifier's system. */
  Field identifier(Identifier identifier) {
    String system = text(identifier.getSystem());
    String name =
        identifier.getAssigner().hasDisplay()
            ? identifier.getAssigner().getDisplay()
            : code(CodeTable.IDENTIFIER_SYSTEM, system);
    List<String> authority =
        List.of(
            name,
            system.replaceFirst("^urn:oid:", ""),
            system.isEmpty() ? "" : system.startsWith("urn:oid:") ? "ISO" : "URI");
    return new Field(
        List.of(
            List.of(text(identifier.getValue())),
            List.of(""),
            List.of(""),
            authority,
            List.of(typeOf(identifier))));
  }

  String typeOf(Identifier identifier) {
    return IdentifierTypes.NPI_SYSTEM.equals(identifier.getSystem())
        ? "NPI"
        : coded(CodeTable.IDENTIFIER_TYPE, identifier.getType()).get(1);
  }

  Field name(HumanName name) {
    List<String> given =
        name.getGiven().stream().map(StringType::getValue).filter(Objects::nonNull).toList();
    String family =
        name.getFamily() == null && given.isEmpty() ? text(name.getText()) : text(name.getFamily());
    return Field.of(
        family,
        given.stream().findFirst().orElse(""),
        given.stream().skip(1).collect(joining(" ")),
        name.getSuffixAsSingleString(),
        name.getPrefixAsSingleString(),
        "",
        code(
            CodeTable.NAME_USE,
            CurrentValues.isFormer(name, Instant.now()) && name.getUse() != HumanName.NameUse.MAIDEN
                ? "old"
                : Fhir.text(name.getUseElement())),
        "",
        "",
        "",
        "",
        date(name.getPeriod().getStartElement()),
        date(name.getPeriod().getEndElement()));
  }

  Field address(Address address) {
    List<String> lines =
        address.getLine().stream().map(StringType::getValue).filter(Objects::nonNull).toList();
    return Field.of(
        lines.stream().findFirst().orElse(text(address.getText())),
        lines.stream().skip(1).collect(joining(", ")),
        text(address.getCity()),
        text(address.getState()),
        text(address.getPostalCode()),
        text(address.getCountry()),
        code(CodeTable.ADDRESS_USE, address.getUseElement()),
        "",
        text(address.getDistrict()),
        "",
        "",
        "",
        date(address.getPeriod().getStartElement()),
        date(address.getPeriod().getEndElement()));
  }

  /** An XTN, with the number whole in its first component, where receivers of any version look. */
  Field telecom(ContactPoint point) {
    String value = text(point.getValue());
    if (point.getSystem() == ContactPoint.ContactPointSystem.EMAIL) {
      return Field.of("", "NET", "Internet", value);
    }
    boolean mobile = point.getUse() == ContactPoint.ContactPointUse.MOBILE;
    return value.isEmpty()
        ? Field.EMPTY
        : Field.of(
            value,
            mobile ? "PRN" : code(CodeTable.TELECOM_USE, point.getUseElement()),
            mobile ? "CP" : code(CodeTable.TELECOM_SYSTEM, point.getSystemElement()));
  }

  static <T> List<Field> each(List<T> values, Function<T, Field> write) {
    return values.stream().map(write).filter(field -> !field.isEmpty()).toList();
  }
}
