package io.referralgateway.referral.content;

import static java.util.stream.Collectors.joining;

import java.util.Locale;
import java.util.Map;
import org.hl7.fhir.r4.model.Base;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Period;
import org.hl7.fhir.r4.model.Timing;
import org.hl7.fhir.r4.model.Type;

/** Dose, route and timing as a prescription says them. */
record DosageWords(ValueWords words) {
  private static final Map<String, String> UNITS =
      Map.of(
          "s", "second", "min", "minute", "h", "hour", "d", "day", "wk", "week", "mo", "month", "a",
          "year");

  String of(Dosage dosage) {
    Type asNeeded = dosage.getAsNeeded();
    return ValueWords.join(
        ", ",
        dosage.getText(),
        dosage.getDoseAndRate().stream()
            .map(
                dose ->
                    ValueWords.join(
                        " ",
                        words.of(dose.getDose()).replaceFirst("^[\\d.]+$", "dose $0"),
                        words.elements(dose, "dose")))
            .collect(joining(" or ")),
        words.of(dosage.getRoute()),
        words.of(dosage.getTiming()),
        asNeeded instanceof BooleanType flag
            ? (flag.booleanValue() ? "as needed" : "")
            : ValueWords.around("as needed for ", words.of(asNeeded), ""),
        words.elements(dosage, "text", "doseAndRate", "route", "timing", "asNeeded"));
  }

  String of(Timing timing) {
    Timing.TimingRepeatComponent repeat = timing.getRepeat();
    return ValueWords.join(
        ", ",
        words.of(timing.getCode()),
        frequency(repeat),
        ValueWords.around(
            "for ",
            length(
                repeat.getDurationElement(),
                repeat.getDurationMaxElement(),
                repeat.getDurationUnitElement()),
            " each time"),
        repeat.getWhen().stream()
            .filter(when -> when.getValue() != null)
            .map(when -> event(when.getValue(), repeat.getOffset()))
            .collect(joining(" and ")),
        ValueWords.around(
            repeat.getBounds() instanceof Period ? "" : "for ", words.of(repeat.getBounds()), ""),
        words.elements(
            repeat,
            "frequency",
            "frequencyMax",
            "period",
            "periodMax",
            "periodUnit",
            "duration",
            "durationMax",
            "durationUnit",
            "when",
            "offset",
            "bounds"),
        ValueWords.around("on ", words.of(timing.getEvent()), ""),
        words.of(timing.getExtension()));
  }

  private static String frequency(Timing.TimingRepeatComponent repeat) {
    String times = span(repeat.getFrequencyElement(), repeat.getFrequencyMaxElement());
    String period =
        length(
            repeat.getPeriodElement(), repeat.getPeriodMaxElement(), repeat.getPeriodUnitElement());
    return ValueWords.join(
        " ",
        times.equals("1")
            ? (period.isEmpty() ? "once" : "")
            : ValueWords.around("", times, " times"),
        period.equals("1 day") && !times.matches("1?")
            ? "a day"
            : ValueWords.around("every ", period.replaceFirst("^1 (?!to)", ""), ""));
  }

  private static String length(Base least, Base most, Base unit) {
    String number = span(least, most);
    return ValueWords.around(
        "",
        number,
        ValueWords.around(" ", UNITS.get(Fhir.text(unit)), number.equals("1") ? "" : "s"));
  }

  private static String span(Base least, Base most) {
    return ValueWords.between(Fhir.text(least), Fhir.text(most), "", "up to ");
  }

  private static String event(Timing.EventTiming event, int offset) {
    String code = event.toCode();
    String words =
        code.matches("[AP]?C[MDV]?")
            ? Map.of('A', "before ", 'P', "after ", 'C', "with ").get(code.charAt(0))
                + Map.of('M', "breakfast", 'D', "lunch", 'V', "dinner", 'C', "meals")
                    .get(code.charAt(code.length() - 1))
            : Map.of("HS", "at bedtime", "WAKE", "on waking", "PHS", "after sleep")
                .getOrDefault(code, event.getDisplay().toLowerCase(Locale.ROOT));
    return offset > 0 ? offset + " minutes " + words : words;
  }
}
