package io.referralgateway.format.cda.read;

import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Ratio;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/**
 * An observation's value as FHIR's. Senders get xsi:type wrong, so what the element holds counts
 * too.
 */
record CdaObservationValues(CdaValues values, CodeTables tables) {
  /** Several values are one text. */
  Optional<Type> of(List<Xml> stated) {
    List<Type> all = stated.stream().flatMap(value -> of(value).stream()).toList();
    return all.size() > 1 ? text(ValueWords.PLAIN.of(all)) : all.stream().findFirst();
  }

  Optional<Type> of(Xml value) {
    String type = value.get("type").replaceFirst(".*:", "");
    if (type.endsWith("TS")) {
      return values.when(value, "value");
    }
    if (!value.first("numerator").isEmpty()) {
      return ratio(value).map(Type.class::cast);
    }
    if (!value.first("low").isEmpty() || !value.first("high").isEmpty()) {
      return interval(value);
    }
    String plain = value.get("value");
    if (type.equals("BL") && plain.matches("true|false")) {
      return Optional.of(new BooleanType(plain));
    }
    if (type.equals("INT") && plain.matches("-?\\d{1,9}")) {
      return Optional.of(new IntegerType(Integer.parseInt(plain)));
    }
    if (!plain.isEmpty() || !value.first("translation").get("value").isEmpty()) {
      return quantity(value)
          .map(Type.class::cast)
          .or(() -> text(Texts.join(" ", plain, value.get("unit"))));
    }
    if (value.get("representation").equals("B64")) {
      return text("An attachment, which is in the attached document");
    }
    CodeableConcept concept = type.matches("ST|ED") ? new CodeableConcept() : values.concept(value);
    return concept.isEmpty() ? text(values.text(value)) : Optional.of(concept);
  }

  /** A unit that is not UCUM stands in a translation. */
  Optional<Quantity> quantity(Xml value) {
    Xml other = value.first("translation");
    if (value.get("value").isEmpty() && !other.isEmpty()) {
      return Units.quantity(other.get("value"), "", values.words(other), false, tables);
    }
    other.skip();
    String unit = value.get("unit").replaceFirst("^1$", "");
    return Units.quantity(value.get("value"), unit, unit, true, tables);
  }

  Optional<Ratio> ratio(Xml value) {
    return quantity(value.first("numerator"))
        .flatMap(
            over ->
                quantity(value.first("denominator"))
                    .map(under -> new Ratio().setNumerator(over).setDenominator(under)));
  }

  Optional<Range> range(Xml value) {
    return Units.range(
        quantity(value.first("low")).orElseGet(Quantity::new),
        quantity(value.first("high")).orElseGet(Quantity::new));
  }

  /**
   * One end alone is a quantity with a comparator. FHIR's range includes its ends, so any other is
   * text.
   */
  Optional<Type> interval(Xml value) {
    Optional<Quantity> low =
        quantity(value.first("low"))
            .map(
                end ->
                    end.setComparator(
                        Quantity.QuantityComparator.fromCode(includes(value, "low") ? ">=" : ">")));
    Optional<Quantity> high =
        quantity(value.first("high"))
            .map(
                end ->
                    end.setComparator(
                        Quantity.QuantityComparator.fromCode(
                            includes(value, "high") ? "<=" : "<")));
    if (low.isEmpty() || high.isEmpty()) {
      return low.or(() -> high).map(Type.class::cast);
    }
    return range(value)
        .filter(unused -> includes(value, "low") && includes(value, "high"))
        .map(Type.class::cast)
        .or(() -> text(ValueWords.PLAIN.of(low.get()) + " and " + ValueWords.PLAIN.of(high.get())));
  }

  private static boolean includes(Xml value, String end) {
    return !value.first(end).get("inclusive").equals("false");
  }

  private static Optional<Type> text(String words) {
    return words.isEmpty() ? Optional.empty() : Optional.of(new StringType(words));
  }
}
