package io.referralgateway.format.hl7v2.write;

import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.referral.clinical.Measurement;
import io.referralgateway.referral.content.ElementWalker;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Ratio;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/** A value as OBX-2, OBX-5 and OBX-6. One that no type of v2 can hold whole goes as text. */
record ObxValue(DataTypeWriter values) {
  Segment into(Segment obx, @Nullable Type value) {
    if (value instanceof Quantity quantity && quantity.getValue() != null) {
      return quantity.getComparator() == null
          ? obx.with(2, "NM").with(5, number(quantity)).with(6, unit(quantity))
          : structured(obx, quantity, quantity.getComparator().toCode(), number(quantity));
    }
    if (value instanceof Range range && isPair(range.getLow(), range.getHigh())) {
      return structured(
          obx, range.getLow(), "", number(range.getLow()), "-", number(range.getHigh()));
    }
    if (value instanceof Range range
        && (range.getLow().getValue() == null) != (range.getHigh().getValue() == null)) {
      return range.getLow().getValue() == null
          ? structured(obx, range.getHigh(), "<=", number(range.getHigh()))
          : structured(obx, range.getLow(), ">=", number(range.getLow()));
    }
    if (value instanceof Ratio ratio && isPair(ratio.getNumerator(), ratio.getDenominator())) {
      return structured(
          obx,
          ratio.getNumerator(),
          "",
          number(ratio.getNumerator()),
          ":",
          number(ratio.getDenominator()));
    }
    if (value instanceof IntegerType number && number.hasValue()) {
      return obx.with(2, "NM").with(5, number.getValueAsString());
    }
    if (value instanceof CodeableConcept concept) {
      return obx.with(2, "CE").with(5, values.concept(concept));
    }
    if (value instanceof DateTimeType time) {
      return obx.with(2, "TS").with(5, DataTypeWriter.time(time));
    }
    return obx.with(2, "TX").with(5, ValueWords.PLAIN.of(value));
  }

  /** OBX-7, in the standard's own form where the range is two numbers in the value's unit. */
  static String range(Measurement measurement) {
    if (measurement.ranges().size() == 1 && measurement.value() instanceof Quantity value) {
      Observation.ObservationReferenceRangeComponent range = measurement.ranges().get(0);
      if (isPair(range.getLow(), range.getHigh())
          && unit(value).equals(unit(range.getLow()))
          && ElementWalker.populated(range).size() == 2) {
        return number(range.getLow()) + "-" + number(range.getHigh());
      }
    }
    return measurement.rangeWords();
  }

  /** An SN has one unit and one comparator for its two numbers. */
  private static boolean isPair(Quantity one, Quantity other) {
    return Stream.of(one, other)
            .allMatch(each -> each.getValue() != null && each.getComparator() == null)
        && unit(one).equals(unit(other));
  }

  private static Segment structured(Segment obx, Quantity unit, String... components) {
    return obx.with(2, "SN").with(5, components).with(6, unit(unit));
  }

  private static String number(Quantity quantity) {
    return quantity.getValue().toPlainString();
  }

  private static Field unit(Quantity quantity) {
    return Units.UCUM.equals(quantity.getSystem()) && quantity.hasCode()
        ? Field.of(quantity.getCode(), DataTypeWriter.text(quantity.getUnit()), "UCUM")
        : Field.of(
            Texts.first(
                DataTypeWriter.text(quantity.getUnit()), DataTypeWriter.text(quantity.getCode())));
  }
}
