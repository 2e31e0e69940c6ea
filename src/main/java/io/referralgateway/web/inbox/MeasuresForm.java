package io.referralgateway.web.inbox;

import io.referralgateway.channel.inbox.ProgrammeMeasure;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.web.TypedForm;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.IntegerType;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** Reads the values of a programme's measures. Any may be left empty. */
record MeasuresForm(TypedForm form, LocalDate today, CodeTables tables) {
  List<Resource> results(List<ProgrammeMeasure> measures, LocalDate day) {
    List<ProgrammeMeasure> filled =
        measures.stream().filter(measure -> form.has(measure.field())).toList();
    form.require(!filled.isEmpty(), "", "Fill in at least one measure.");
    if (filled.stream().anyMatch(ProgrammeMeasure::inPanel)) {
      measures.stream()
          .filter(ProgrammeMeasure::inPanel)
          .forEach(
              half ->
                  form.require(
                      filled.contains(half),
                      half.field(),
                      "Give both numbers of the blood pressure."));
    }
    Map<ProgrammeMeasure, Type> values = new LinkedHashMap<>();
    filled.forEach(measure -> value(measure).ifPresent(value -> values.put(measure, value)));
    values.forEach(this::doubtAmount);
    doubtPressure(values);
    return ProgrammeMeasure.results(values, day);
  }

  private void doubtAmount(ProgrammeMeasure measure, Type value) {
    form.doubt(
        (value instanceof Quantity || value instanceof IntegerType)
            && !measure.isPlausible(new BigDecimal(form.line(measure.field())), tables),
        measure.field(),
        "%s is unlikely for %s."
            .formatted(ValueWords.PLAIN.of(value), StringUtils.uncapitalize(measure.name())));
  }

  private void doubtPressure(Map<ProgrammeMeasure, Type> values) {
    Map<String, Quantity> byCode = new HashMap<>();
    values.forEach(
        (measure, value) -> {
          if (value instanceof Quantity amount) {
            byCode.put(StringUtils.substringAfterLast(measure.code(), '|'), amount);
          }
        });
    Quantity systolic = byCode.get("8480-6");
    Quantity diastolic = byCode.get("8462-4");
    if (systolic != null && diastolic != null) {
      form.doubt(
          systolic.getValue().compareTo(diastolic.getValue()) <= 0,
          "",
          "A blood pressure of %s/%s is unlikely. The systolic number is the higher one."
              .formatted(systolic.getValue(), diastolic.getValue()));
    }
  }

  private Optional<Type> value(ProgrammeMeasure measure) {
    String field = measure.field();
    Optional<String> typed = Optional.of(form.line(field));
    return switch (measure.kind()) {
      case "text" -> typed.map(StringType::new);
      case "date" ->
          form.date(field, today.minusYears(100), today.plusYears(1), "Check the year.")
              .map(day -> new DateTimeType(day.toString()));
      case "choice" ->
          typed
              .filter(
                  code ->
                      form.require(
                          measure.answers().containsKey(code),
                          field,
                          "Choose an answer from the list."))
              .map(measure::answer);
      case "count" ->
          typed
              .filter(text -> form.require(text.matches("\\d{1,6}"), field, "Give a whole number."))
              .map(text -> new IntegerType(Integer.parseInt(text)));
      // A comma is refused, since it could mean a fraction or thousands.
      default ->
          typed
              .filter(
                  text ->
                      form.require(
                          text.matches("\\d{1,6}(\\.\\d{1,4})?"),
                          field,
                          "Give a number such as 72.5, without its unit."))
              .map(text -> measure.amount(new BigDecimal(text)));
    };
  }
}
