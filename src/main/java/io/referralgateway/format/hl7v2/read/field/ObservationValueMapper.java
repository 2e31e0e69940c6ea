package io.referralgateway.format.hl7v2.read.field;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.format.datatype.Units;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.referral.content.ValueWords;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.Quantity;
import org.hl7.fhir.r4.model.Range;
import org.hl7.fhir.r4.model.Ratio;
import org.hl7.fhir.r4.model.StringType;
import org.hl7.fhir.r4.model.Type;

/** OBX-5 as the values of Observations. Whatever does not fit its stated type goes as text. */
public final class ObservationValueMapper {
  private static final Pattern COMPARED = Pattern.compile("(<=|>=|<|>|=)?\\s*(\\S+)");
  private static final Set<String> TEXT_TYPES = Set.of("ST", "TX", "FT", "");

  /**
   * More repetitions than this are a series, such as a tracing, and go as the lines of one text.
   */
  private static final int MOST_RESULTS = 20;

  private final MappingContext context;
  private final Segment obx;
  private final String type;
  private final String place;

  private ObservationValueMapper(MappingContext context, Segment obx) {
    this.context = context;
    this.obx = obx;
    this.type = typeOf(obx);
    this.place = obx.place(5);
  }

  public static String typeOf(Segment obx) {
    return obx.get(2).toUpperCase(Locale.ROOT);
  }

  /** One for each repetition, but those of a text are its lines. */
  public static List<Type> of(Segment obx, MappingContext context) {
    ObservationValueMapper values = new ObservationValueMapper(context, obx);
    if (TEXT_TYPES.contains(values.type)) {
      return obx.has(5) ? List.of(values.text(obx.text(5))) : List.of();
    }
    if (obx.repeats(5).size() > MOST_RESULTS) {
      return List.of(
          values.text(obx.repeats(5).stream().map(values::words).collect(joining("\n"))));
    }
    return obx.repeats(5).stream()
        .map(
            value ->
                values
                    .typed(value)
                    .map(Type.class::cast)
                    .orElseGet(() -> values.text(values.words(value))))
        .toList();
  }

  private Optional<? extends Type> typed(Field value) {
    return switch (type) {
      case "NM" -> compared(value.text());
      case "SN" -> structuredNumber(value);
      case "NR" -> range(value.get(1), value.get(2));
      case "CQ" -> context.codes.quantity(value.get(1), value.part(2));
      case "CE", "CWE", "CNE", "CF" ->
          Optional.of(context.codes.concept(value, place, ""))
              .filter(concept -> !concept.isEmpty());
      case "DT", "TS", "DTM" -> context.times.dateTime(value, place);
      case "DR" ->
          Optional.of(context.times.period(value, place, 1, 2)).filter(period -> !period.isEmpty());
      default -> Optional.empty();
    };
  }

  /** A value's parts, without v2's delimiters. */
  private String words(Field value) {
    DemographicsMapper demographics = context.demographics;
    String words =
        switch (type) {
          case "NM" -> value.text();
          case "SN" ->
              value
                  .values()
                  .collect(joining(value.get(3).isEmpty() && !value.get(4).isEmpty() ? " " : ""));
          case "XPN", "PN" -> demographics.name(value, place).getNameAsSingleString();
          case "XAD", "AD" -> ValueWords.PLAIN.of(demographics.address(value, place));
          case "XTN" -> ValueWords.PLAIN.of(demographics.telecoms(value, place, null).toList());
          case "RP" -> Texts.join(" ", value.text(1), value.text(2), value.text(3), value.text(4));
          default -> "";
        };
    return Texts.first(words, value.values().collect(joining(" ")));
  }

  private Type text(String words) {
    return new StringType(Texts.join(" ", words, obx.field(6).text(1)));
  }

  private Optional<Quantity> compared(String text) {
    Matcher compared = COMPARED.matcher(text);
    if (!compared.matches()) {
      return Optional.empty();
    }
    String comparator = requireNonNullElse(compared.group(1), "=");
    return quantity(compared.group(2))
        .map(
            quantity ->
                comparator.equals("=")
                    ? quantity
                    : quantity.setComparator(Quantity.QuantityComparator.fromCode(comparator)));
  }

  /**
   * Two numbers with a slash are not read as a ratio, since a blood pressure is written that way.
   */
  private Optional<? extends Type> structuredNumber(Field sn) {
    if (sn.get(3).isEmpty() && sn.get(4).isEmpty()) {
      return compared(Texts.join(" ", sn.get(1), sn.get(2)));
    }
    if (!sn.get(1).matches("=?") || sn.get(2).isEmpty() || sn.get(4).isEmpty()) {
      return Optional.empty();
    }
    if (sn.get(3).equals(":") && !obx.has(6)) {
      return quantity(sn.get(2))
          .flatMap(
              top ->
                  quantity(sn.get(4))
                      .map(bottom -> new Ratio().setNumerator(top).setDenominator(bottom)));
    }
    return sn.get(3).equals("-") ? range(sn.get(2), sn.get(4)) : Optional.empty();
  }

  private Optional<Range> range(String low, String high) {
    return end(low).flatMap(from -> end(high).flatMap(to -> Units.range(from, to)));
  }

  private Optional<Quantity> end(String number) {
    return number.isEmpty() ? Optional.of(new Quantity()) : quantity(number);
  }

  private Optional<Quantity> quantity(String number) {
    return context.codes.quantity(number, obx.field(6));
  }
}
