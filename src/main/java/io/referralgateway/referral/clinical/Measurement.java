package io.referralgateway.referral.clinical;

import static java.util.stream.Collectors.joining;

import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.ValueWords;
import java.util.List;
import java.util.Map;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Type;
import org.jspecify.annotations.Nullable;

/**
 * The value of a result, or of one part of it.
 *
 * @param value null where there is none
 * @param absence why there is none; it may be empty
 */
public record Measurement(
    CodeableConcept code,
    @Nullable Type value,
    CodeableConcept absence,
    List<CodeableConcept> flags,
    List<Observation.ObservationReferenceRangeComponent> ranges) {
  private static final Map<String, String> FLAGS =
      Map.ofEntries(
          Map.entry("N", "normal"),
          Map.entry("A", "abnormal"),
          Map.entry("AA", "critically abnormal"),
          Map.entry("H", "high"),
          Map.entry("HH", "critically high"),
          Map.entry("HU", "very high"),
          Map.entry("L", "low"),
          Map.entry("LL", "critically low"),
          Map.entry("LU", "very low"),
          Map.entry(">", "above the scale"),
          Map.entry("<", "below the scale"),
          Map.entry("S", "susceptible"),
          Map.entry("R", "resistant"),
          Map.entry("I", "intermediate"),
          Map.entry("POS", "positive"),
          Map.entry("NEG", "negative"),
          Map.entry("DET", "detected"),
          Map.entry("ND", "not detected"),
          Map.entry("IND", "indeterminate"));

  static Measurement of(Observation result) {
    return new Measurement(
        result.getCode(),
        result.getValue(),
        result.getDataAbsentReason(),
        result.getInterpretation(),
        result.getReferenceRange());
  }

  static Measurement of(Observation.ObservationComponentComponent part) {
    return new Measurement(
        part.getCode(),
        part.getValue(),
        part.getDataAbsentReason(),
        part.getInterpretation(),
        part.getReferenceRange());
  }

  /** The value with its flags and its range. */
  String words() {
    return ValueWords.join(
        ", ",
        valueWords(),
        flags.stream()
            .map(Measurement::flag)
            .filter(flag -> !flag.isEmpty())
            .collect(joining(", ")),
        ValueWords.around("reference range ", rangeWords(), ""));
  }

  /** The value, or else why there is none. */
  public String valueWords() {
    String words = ValueWords.PLAIN.of(value);
    return words.isEmpty() ? ValueWords.around("no value (", Fhir.words(absence), ")") : words;
  }

  public String rangeWords() {
    return ranges.stream()
        .map(Measurement::range)
        .filter(range -> !range.isEmpty())
        .collect(joining(" or "));
  }

  public static String range(Observation.ObservationReferenceRangeComponent range) {
    ValueWords words = ValueWords.PLAIN;
    return ValueWords.join(
        ", ",
        words.of(new Range().setLow(range.getLow()).setHigh(range.getHigh())),
        range.getText(),
        words.elements(range, "low", "high", "text"));
  }

  public static String flag(CodeableConcept flag) {
    String words = Fhir.words(flag);
    return FLAGS.getOrDefault(words, words);
  }
}
