package io.referralgateway.channel.inbox;

import com.google.common.base.Splitter;
import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.referral.usecase.DataItem;
import io.referralgateway.referral.usecase.UseCase;
import io.referralgateway.text.Texts;
import java.math.BigDecimal;
import java.time.LocalDate;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Type;

/**
 * A row of measure.csv: something that staff can record of a person in their programme.
 *
 * @param kind count, date, text, choice, or the UCUM unit of an amount
 * @param answers for a choice, the words of each answer by its code
 * @param inPanel it is one half of a blood pressure
 */
public record ProgrammeMeasure(
    String code, String kind, String name, Map<String, String> answers, boolean inPanel) {
  private static final String ANSWER = "answer";

  /** Those that the referral's use case reports back. */
  public static List<ProgrammeMeasure> of(Referral referral, Partner recipient, CodeTables tables) {
    List<DataItem> reported =
        DefaultService.useCase(
                referral.request().content().open().only(ServiceRequest.class), recipient)
            .flatMap(tables.useCases()::byId)
            .map(UseCase::feedback)
            .orElse(List.of());
    return tables
        .entries(CodeTable.MEASURE)
        .filter(entry -> !entry.value().equals(ANSWER))
        .filter(
            entry ->
                reported.stream()
                    .anyMatch(
                        item ->
                            item.isCodeOf(concept(entry.code()))
                                || item.hasPart(concept(entry.code()))))
        .map(
            entry ->
                new ProgrammeMeasure(
                    entry.code(),
                    entry.value(),
                    Texts.first(entry.display(), entry.code()),
                    answers(entry.code(), tables),
                    reported.stream().anyMatch(item -> item.hasPart(concept(entry.code())))))
        .toList();
  }

  /** The values of one day, as results. The two halves of a blood pressure are one. */
  public static List<Resource> results(Map<ProgrammeMeasure, Type> values, LocalDate day) {
    List<Resource> results = new ArrayList<>();
    Observation panel =
        result(Fhir.concept("http://loinc.org", "85354-9").setText("Blood pressure"), day);
    values.forEach(
        (measure, value) -> {
          CodeableConcept code = concept(measure.code).setText(measure.name);
          if (measure.inPanel) {
            panel.addComponent().setCode(code).setValue(value);
          } else {
            results.add(result(code, day).setValue(value));
          }
        });
    if (panel.hasComponent()) {
      results.add(panel);
    }
    return results;
  }

  public String field() {
    return "m-" + Digest.of(code).substring(0, 8);
  }

  public boolean isAmount() {
    return !kind.matches("count|date|text|choice");
  }

  public String label() {
    return isAmount() ? name + " (" + unit() + ")" : name;
  }

  public Quantity amount(BigDecimal value) {
    return new Quantity().setValue(value).setUnit(unit()).setSystem(Units.UCUM).setCode(kind);
  }

  public CodeableConcept answer(String answer) {
    return concept(answer).setText(answers.get(answer));
  }

  private String unit() {
    return ValueWords.unit(kind);
  }

  /** Whether a result is of this measure, or has it as a part. */
  public boolean isOf(Observation result) {
    return Stream.concat(
            Stream.of(result.getCode()), result.getComponent().stream().map(part -> part.getCode()))
        .anyMatch(each -> Fhir.same(each, concept(code)));
  }

  /** An amount for which measure-range.csv has no row is only asked to be more than nothing. */
  public boolean isPlausible(BigDecimal value, CodeTables tables) {
    return tables
        .value(CodeTable.MEASURE_RANGE, code + "=" + kind)
        .map(Splitter.on('-')::splitToList)
        .map(
            ends ->
                value.compareTo(new BigDecimal(ends.get(0))) >= 0
                    && value.compareTo(new BigDecimal(ends.get(1))) <= 0)
        .orElse(!isAmount() || value.signum() > 0);
  }

  private static Map<String, String> answers(String code, CodeTables tables) {
    Map<String, String> answers = new LinkedHashMap<>();
    tables
        .entriesFor(CodeTable.MEASURE, ANSWER)
        .filter(entry -> entry.code().startsWith(code + "="))
        .forEach(
            entry ->
                answers.put(
                    entry.code().substring(code.length() + 1),
                    Texts.first(entry.display(), entry.code())));
    return answers;
  }

  private static CodeableConcept concept(String code) {
    return new CodeableConcept(code.contains("|") ? Fhir.coding(code) : new Coding().setCode(code));
  }

  private static Observation result(CodeableConcept code, LocalDate day) {
    return new Observation()
        .setStatus(Observation.ObservationStatus.FINAL)
        .setCode(code)
        .setSubject(Feedback.patient())
        .setEffective(new DateTimeType(day.toString()));
  }
}
