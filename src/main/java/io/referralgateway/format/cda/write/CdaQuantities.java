package io.referralgateway.format.cda.write;

import static io.referralgateway.format.cda.write.CdaElements.text;

import io.referralgateway.format.datatype.Timestamps;
import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import io.referralgateway.text.Xml;
import java.util.Optional;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Ratio;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** Quantities and the other values of an observation as CDA's. */
record CdaQuantities(CdaElements elements) {
  /** A PQ; empty where the unit is not known as UCUM, since a number must not go without it. */
  Optional<Xml> quantity(String name, Quantity quantity) {
    String stated =
        Texts.first(Fhir.text(quantity.getUnitElement()), Fhir.text(quantity.getCodeElement()));
    Optional<String> unit =
        Units.UCUM.equals(quantity.getSystem()) && quantity.hasCode()
            ? Optional.of(quantity.getCode())
            : stated.isEmpty() ? Optional.of("1") : elements.tables().value(CodeTable.UNIT, stated);
    return unit.filter(code -> quantity.getValue() != null && code.matches("\\S+"))
        .map(code -> Xml.of(name, "value", quantity.getValue().toPlainString(), "unit", code));
  }

  /** An IVL_PQ. An end that is not there is infinite. */
  Optional<Xml> range(String name, Quantity low, Quantity high, boolean inclusive) {
    Optional<Xml> from =
        low.isEmpty() ? Optional.of(Xml.of("low", "nullFlavor", "NINF")) : quantity("low", low);
    Optional<Xml> to =
        high.isEmpty() ? Optional.of(Xml.of("high", "nullFlavor", "PINF")) : quantity("high", high);
    return from.isEmpty() || to.isEmpty() || (low.isEmpty() && high.isEmpty())
        ? Optional.empty()
        : Optional.of(
            Xml.of(name)
                .add(
                    Stream.of(from.get(), to.get())
                        .map(
                            end ->
                                end.with(
                                    "inclusive",
                                    inclusive || end.get("value").isEmpty() ? null : "false"))));
  }

  /** An observation's value. One that no type of CDA can hold whole goes as text. */
  Xml value(@Nullable Type value) {
    String words = ValueWords.PLAIN.of(value);
    return typed(value).orElseGet(() -> text("value", words).with("xsi:type", "ST"));
  }

  private Optional<Xml> typed(@Nullable Type value) {
    if (value instanceof Quantity quantity && quantity.getComparator() != null) {
      String comparator = quantity.getComparator().toCode();
      boolean below = comparator.startsWith("<");
      return as(
          "IVL_PQ",
          range(
              "value",
              below ? new Quantity() : quantity,
              below ? quantity : new Quantity(),
              comparator.endsWith("=")));
    }
    if (value instanceof Quantity quantity) {
      return as("PQ", quantity("value", quantity));
    }
    if (value instanceof Range range) {
      return as("IVL_PQ", range("value", range.getLow(), range.getHigh(), true));
    }
    if (value instanceof Ratio ratio
        && !ratio.getNumerator().hasComparator()
        && !ratio.getDenominator().hasComparator()) {
      return as(
          "RTO_PQ_PQ",
          quantity("numerator", ratio.getNumerator())
              .flatMap(
                  over ->
                      quantity("denominator", ratio.getDenominator())
                          .map(under -> Xml.of("value").add(over, under))));
    }
    if (value instanceof CodeableConcept concept) {
      return as("CD", Optional.of(elements.code("value", concept)));
    }
    String type =
        value instanceof BooleanType
            ? "BL"
            : value instanceof IntegerType ? "INT" : value instanceof DateTimeType ? "TS" : "";
    String text = type.equals("TS") ? Timestamps.write(Fhir.text(value)) : Fhir.text(value);
    return type.isEmpty() || text.isEmpty()
        ? Optional.empty()
        : as(type, Optional.of(Xml.of("value", "value", text)));
  }

  private static Optional<Xml> as(String type, Optional<Xml> value) {
    return value.map(found -> found.with("xsi:type", type));
  }
}
