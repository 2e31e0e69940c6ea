package io.referralgateway.hl7v2.read;

import static java.util.stream.Collectors.joining;

import ca.uhn.fhir.context.FhirContext;
import com.google.common.base.Suppliers;
import io.referralgateway.hl7v2.Field;
import io.referralgateway.hl7v2.Segment;
import io.referralgateway.mapping.Table;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.math.BigDecimal;
import java.util.Optional;
import java.util.Set;
import java.util.function.Supplier;
import java.util.regex.Pattern;
import org.fhir.ucum.UcumEssenceService;
import org.fhir.ucum.UcumException;
import org.fhir.ucum.UcumService;
import org.hl7.fhir.r4.model.DecimalType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** OBX-5 as an Observation's value. Whatever does not fit its stated type goes as text. */
final class ObservationValues {
  private static final Pattern NUMBER =
      Pattern.compile("[+-]?(\\d{1,18}(\\.\\d{0,17})?|\\.\\d{1,17})");
  private static final Set<String> COMPARATORS = Set.of("<", "<=", ">", ">=");
  private static final Supplier<UcumService> UCUM = Suppliers.memoize(ObservationValues::loadUcum);
  private static final int LONGEST_UNIT = 40;

  private ObservationValues() {}

  static Type of(String type, Segment obx, Reading reading) {
    Field value = obx.field(5);
    Optional<? extends Type> typed =
        obx.repeats(5).size() > 1
            ? Optional.empty()
            : switch (type) {
              case "NM" -> quantity(value.text(), obx, reading);
              case "SN" -> structuredNumber(value, obx, reading);
              case "CE", "CWE", "CNE", "CF" ->
                  Optional.of(reading.codes.concept(obx, 5)).filter(concept -> !concept.isEmpty());
              case "DT", "TS", "DTM" -> reading.times.dateTime(obx, 5);
              default -> Optional.empty();
            };
    if (typed.isPresent()) {
      return typed.get();
    }
    String text =
        type.equals("SN")
            ? obx.repeats(5).stream()
                .map(each -> each.values().collect(joining()))
                .collect(joining("\n"))
            : obx.text(5);
    return new StringType(Texts.join(" ", text, obx.field(6).text(1)));
  }

  private static Optional<? extends Type> structuredNumber(Field sn, Segment obx, Reading reading) {
    String comparator = sn.get(1).equals("=") ? "" : sn.get(1);
    Optional<Quantity> first = quantity(sn.get(2), obx, reading);
    Optional<Quantity> second = quantity(sn.get(4), obx, reading);
    if (sn.get(3).isEmpty()
        && sn.get(4).isEmpty()
        && (comparator.isEmpty() || COMPARATORS.contains(comparator))) {
      return first.map(
          quantity -> quantity.setComparator(Quantity.QuantityComparator.fromCode(comparator)));
    }
    if (comparator.isEmpty()
        && sn.get(3).equals("-")
        && first.isPresent()
        && second.isPresent()
        && first.get().getValue().compareTo(second.get().getValue()) <= 0) {
      return Optional.of(new Range().setLow(first.get()).setHigh(second.get()));
    }
    return Optional.empty();
  }

  private static Optional<Quantity> quantity(String number, Segment obx, Reading reading) {
    if (!NUMBER.matcher(number).matches()) {
      return Optional.empty();
    }
    Field unit = obx.field(6);
    Quantity quantity =
        new Quantity()
            .setValueElement(new DecimalType(new BigDecimal(number).toPlainString()))
            .setUnit(Texts.orNull(Codes.words(unit)));
    reading
        .tables
        .value(Table.UNIT, unit.get(1))
        .or(
            () ->
                Optional.of(unit.get(1))
                    .filter(code -> unit.get(3).equalsIgnoreCase("UCUM") && isUcum(code)))
        .ifPresent(code -> quantity.setSystem("http://unitsofmeasure.org").setCode(code));
    return Optional.of(quantity);
  }

  /** A wrong code that claimed to be UCUM would fail validation and hold the whole referral. */
  private static boolean isUcum(String code) {
    return !code.isEmpty() && code.length() <= LONGEST_UNIT && UCUM.get().validate(code) == null;
  }

  private static UcumService loadUcum() {
    try (InputStream essence = FhirContext.class.getResourceAsStream("/ucum-essence.xml")) {
      return new UcumEssenceService(essence);
    } catch (IOException | UcumException e) {
      throw new IllegalStateException("HAPI's UCUM table cannot be read", e);
    }
  }
}
