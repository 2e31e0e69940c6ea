package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.SegmentGroup;
import io.referralgateway.format.hl7v2.read.field.CodeMapper;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.Texts;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.hl7.fhir.r4.model.BooleanType;
import org.hl7.fhir.r4.model.Dosage;
import org.hl7.fhir.r4.model.Timing;

/** When a drug is given: its TQ1 segments, or before version 2.5 the TQ in RXE-1 or ORC-7. */
final class DrugTiming {
  private static final Pattern EVERY = Pattern.compile("Q(\\d{1,4})([SMHDWL])");
  private static final Pattern LASTING = Pattern.compile("([SMHDWLX])(\\d{1,4})");
  private static final Map<String, Timing.UnitsOfTime> UNITS =
      Map.of(
          "S",
          Timing.UnitsOfTime.S,
          "M",
          Timing.UnitsOfTime.MIN,
          "H",
          Timing.UnitsOfTime.H,
          "D",
          Timing.UnitsOfTime.D,
          "W",
          Timing.UnitsOfTime.WK,
          "L",
          Timing.UnitsOfTime.MO);
  private static final Map<String, Integer> TIMES_A_DAY =
      Map.of("QD", 1, "DAILY", 1, "BID", 2, "TID", 3, "QID", 4, "5ID", 5, "6ID", 6);
  private static final Map<String, String> PATTERN_WORDS =
      Map.of(
          "QAM",
          "each morning",
          "QPM",
          "each evening",
          "QHS",
          "at bedtime",
          "QOD",
          "every other day",
          "QSHIFT",
          "once a shift",
          "C",
          "continuously",
          "ONCE",
          "once");

  private DrugTiming() {}

  /** The dose once for each timing. */
  static List<Dosage> of(MappingContext context, SegmentGroup group, Segment rx, Dosage dose) {
    List<Segment> timings =
        group
            .segments()
            .dropWhile(segment -> !segment.equals(rx))
            .filter(segment -> segment.name().equals("TQ1"))
            .toList();
    if (timings.isEmpty() && rx.name().equals("RXE")) {
      timings = rx.repeats(1).stream().map(DrugTiming::asSegment).toList();
    }
    if (timings.isEmpty()) {
      timings = group.members("TQ1");
    }
    if (timings.isEmpty()) {
      timings = group.first("ORC").repeats(7).stream().map(DrugTiming::asSegment).toList();
    }
    List<Dosage> dosages = new ArrayList<>();
    timings.forEach(tq1 -> dosages.add(timed(context, tq1, dose.copy())));
    if (dosages.isEmpty()) {
      dosages.add(dose);
    }
    return dosages;
  }

  /** A TQ as the TQ1 that later versions have in its place. */
  static Segment asSegment(Field tq) {
    return Segment.empty("TQ1")
        .with(2, tq.part(1))
        .with(3, tq.get(2))
        .with(4, tq.get(2, 2))
        .with(6, duration(tq.get(3)))
        .with(7, tq.get(4))
        .with(8, tq.get(5))
        .with(9, tq.get(6))
        .with(10, tq.text(7))
        .with(11, tq.text(8))
        .with(12, tq.get(9))
        .with(14, tq.get(12));
  }

  /** A duration such as D10 in words. */
  static String duration(String code) {
    Matcher lasting = LASTING.matcher(code.toUpperCase(Locale.ROOT));
    if (!lasting.matches()) {
      return code.equalsIgnoreCase("INDEF") ? "" : code;
    }
    Timing.UnitsOfTime unit = UNITS.get(lasting.group(1));
    return lasting.group(2)
        + " "
        + (unit == null ? "dose" : unit.getDisplay())
        + (lasting.group(2).equals("1") ? "" : "s");
  }

  private static Dosage timed(MappingContext context, Segment tq1, Dosage dosage) {
    tq1.skip(1);
    List<String> words = new ArrayList<>(List.of(Fhir.text(dosage.getTextElement())));
    String count = quantity(tq1.field(2));
    words.add(count.equals("1") ? "" : Texts.labelled("quantity ", count));
    tq1.repeats(3).forEach(pattern -> words.add(pattern(pattern.part(1), pattern.text(2), dosage)));
    words.add(Texts.labelled("at ", tq1.text(4).replace("\n", ", ")));
    words.add(Texts.labelled("for ", quantity(tq1.field(6))));
    dosage.getTiming().getRepeat().setBounds(context.times.period(tq1, 7, 8));
    for (Field priority : tq1.repeats(9)) {
      if (priority.get(1).equalsIgnoreCase("PRN")) {
        dosage.setAsNeeded(new BooleanType(true));
      } else if (!priority.get(1).equalsIgnoreCase("R")) {
        words.add(
            "priority "
                + context
                    .tables
                    .value(CodeTable.PRIORITY, priority.get(1))
                    .orElse(CodeMapper.words(priority)));
      }
    }
    words.add(tq1.text(10));
    words.add(tq1.text(11));
    words.add(Texts.labelled("doses in all: ", tq1.get(14)));
    words.add(tq1.get(12).equalsIgnoreCase("S") ? "followed by the next dosage" : "");
    return dosage.setText(Texts.orNull(Texts.joinPresent("; ", words.stream())));
  }

  /**
   * Sets what FHIR's timing can hold of a repeat pattern (table 0335), and gives the rest in words.
   */
  private static String pattern(Field pattern, String stated, Dosage dosage) {
    String code = pattern.get(1).toUpperCase(Locale.ROOT);
    if (code.startsWith("PRN")) {
      dosage.setAsNeeded(new BooleanType(true));
      code = code.substring(3).strip();
    }
    Timing.TimingRepeatComponent repeat = dosage.getTiming().getRepeat();
    Matcher every = EVERY.matcher(code);
    Integer daily = TIMES_A_DAY.get(code);
    if (every.matches() && !repeat.hasPeriod()) {
      repeat
          .setFrequency(1)
          .setPeriod(Long.parseLong(every.group(1)))
          .setPeriodUnit(UNITS.get(every.group(2)));
    } else if (daily != null && !repeat.hasPeriod()) {
      repeat.setFrequency(daily).setPeriod(1).setPeriodUnit(Timing.UnitsOfTime.D);
    } else {
      return Texts.first(
          pattern.text(2),
          stated,
          PATTERN_WORDS.getOrDefault(code, code.isEmpty() ? "" : pattern.text(1)));
    }
    return "";
  }

  /** A CQ in words. */
  static String quantity(Field cq) {
    return Texts.join(" ", cq.get(1), CodeMapper.words(cq.part(2)));
  }
}
