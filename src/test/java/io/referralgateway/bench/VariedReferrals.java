package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.time.format.DateTimeFormatter.BASIC_ISO_DATE;

import java.time.LocalDate;
import java.util.List;
import java.util.Locale;
import java.util.SplittableRandom;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * REF messages that differ as real ones do: in sender, site, provider, dates, codes and the number
 * of results. The seed and a message's number decide all of it.
 */
final class VariedReferrals {
  static final List<String> SENDERS = List.of("clinic", "hospital", "practice", "county");
  static final List<String> SITES = List.of("Hall", "Annex", "Park House");

  private static final long SEED = Long.getLong("bench.seed", 1);

  private record Test(String code, String unit, int low, int high) {}

  private static final List<Test> TESTS =
      List.of(
          new Test("4548-4^Hemoglobin A1c", "%", 5, 11),
          new Test("2093-3^Cholesterol", "mg/dL", 140, 290),
          new Test("2085-9^HDL cholesterol", "mg/dL", 25, 90),
          new Test("13457-7^LDL cholesterol", "mg/dL", 60, 200),
          new Test("2571-8^Triglycerides", "mg/dL", 60, 400),
          new Test("2345-7^Glucose", "mg/dL", 70, 240),
          new Test("2160-0^Creatinine", "mg/dL", 1, 3),
          new Test("2823-3^Potassium", "mmol/L", 3, 6),
          new Test("2951-2^Sodium", "mmol/L", 130, 148),
          new Test("718-7^Hemoglobin", "g/dL", 9, 17),
          new Test("1742-6^ALT", "U/L", 8, 90),
          new Test("3016-3^TSH", "m[IU]/L", 1, 8),
          new Test("29463-7^Body weight", "kg", 50, 140),
          new Test("8302-2^Body height", "cm", 150, 195),
          new Test("39156-5^Body mass index", "kg/m2", 19, 44),
          new Test("8867-4^Heart rate", "/min", 52, 104));
  private static final List<String> DIAGNOSES =
      List.of(
          "R73.03^Prediabetes",
          "I10^Hypertension",
          "E11.9^Type 2 diabetes",
          "E66.9^Obesity",
          "E78.5^Hyperlipidemia",
          "F17.210^Nicotine dependence",
          "F32.9^Depression",
          "F41.1^Generalized anxiety",
          "M17.11^Osteoarthritis of the right knee",
          "M06.9^Rheumatoid arthritis",
          "M54.50^Low back pain",
          "J44.9^COPD",
          "J45.909^Asthma",
          "I25.10^Coronary artery disease",
          "I50.9^Heart failure",
          "G47.33^Obstructive sleep apnea",
          "K21.9^Reflux",
          "Z72.3^Lack of exercise");
  private static final List<String> ALLERGIES =
      List.of(
          "7980^Penicillin G", "1191^Aspirin", "2670^Codeine", "723^Amoxicillin", "5640^Ibuprofen");
  private static final List<String> PROVIDERS =
      Stream.of("01", "19", "27", "35", "43", "50", "68", "76", "84", "92")
          .map(
              end ->
                  "Exampledoctor%1$s^Dee^^^Dr|||^WPN^PH^^^937^55501%1$s||19999999%1$s^NPI"
                      .formatted(end))
          .toList();
  private static final List<String> NOTES =
      List.of(
          "Prefers morning classes.",
          "Works nights, so please call after two.",
          "Has no car, and would come by bus.",
          "Would like to bring a daughter to the first visit.",
          "Tried a walking group last year, and stopped because of knee pain.");

  private final long number;
  private final SplittableRandom random;
  private final LocalDate day;

  private VariedReferrals(long number) {
    this.number = number;
    random = new SplittableRandom(new SplittableRandom(SEED).nextLong() + number);
    day = LocalDate.of(2026, 1, 1).plusDays(random.nextInt(300));
  }

  static byte[] referral(long number, String recipient) {
    return new VariedReferrals(number).to(recipient).getBytes(UTF_8);
  }

  private String to(String recipient) {
    String facility = one(SENDERS).toUpperCase(Locale.ROOT);
    return "MSH|^~\\&|EHR|%s|GATEWAY|%s|%s%02d%02d00||REF^I12^REF_I12|C%d|P|2.5.1\r"
            .formatted(
                facility, recipient, dayAfter(0), random.nextInt(7, 19), random.nextInt(60), number)
        + "RF1|P|%s|MED|WR|O|REF-%d-A|%s|%s\r"
            .formatted(one(List.of("R", "R", "R", "A")), number, dayAfter(0), dayAfter(90))
        + ("PRD|RP|" + one(PROVIDERS) + "\r")
        + ("PRD|RT|Examplecoach^Cal||" + one(SITES) + "\r")
        + patient(facility)
        + segments("NK1", 0, 1, List.of("SPO", "CHD", "FND"), this::contact)
        + segments("IN1", 0, 1, List.of("GOLD", "SILVER", "BRONZE"), this::insurance)
        + segments("DG1", 1, 4, DIAGNOSES, code -> "|" + code + "^I10||" + earlierDay() + "|F")
        + segments("AL1", 0, 2, ALLERGIES, code -> "DA|" + code + "^RXNORM|MO")
        + segments("OBX", 0, 8, TESTS, this::result)
        + "PV1|1|O\r"
        + segments("NTE", 0, 2, NOTES, note -> "|" + note);
  }

  private String patient(String facility) {
    return "PID|1||MRN-%d-A^^^%s^MR||Testpatient%dx^Tess%dx||%s|%s|||%d Example Street^^%s^OH^%d||%s\r"
        .formatted(
            number,
            facility,
            random.nextInt(Messages.SURNAMES),
            random.nextInt(100),
            dayAfter(-random.nextInt(18 * 365, 90 * 365)),
            one(List.of("F", "M")),
            random.nextInt(1, 9000),
            one(List.of("Dayton", "Xenia", "Troy", "Kettering")),
            random.nextInt(45301, 45490),
            phone());
  }

  private String contact(String relationship) {
    return "Testpatient^Pat|" + relationship + "||" + phone();
  }

  private String insurance(String plan) {
    return "%s|P1|Example Health Plan||||G%d||||%s"
        .formatted(plan, random.nextInt(1000), earlierDay());
  }

  private String result(Test test) {
    return "NM|%s^LN||%d.%d|%s|||||F|||%s"
        .formatted(
            test.code(),
            random.nextInt(test.low(), test.high()),
            random.nextInt(10),
            test.unit(),
            earlierDay());
  }

  private String phone() {
    return "^PRN^CP^^^937^55501%02d".formatted(random.nextInt(100));
  }

  /** From the fewest to the most segments of that name, each for another of the choices. */
  private <T> String segments(
      String name, int fewest, int most, List<T> choices, Function<T, String> fields) {
    int[] chosen =
        random.ints(0, choices.size()).distinct().limit(random.nextInt(fewest, most + 1)).toArray();
    StringBuilder text = new StringBuilder();
    for (int place = 0; place < chosen.length; place++) {
      text.append(
          "%s|%d|%s\r".formatted(name, place + 1, fields.apply(choices.get(chosen[place]))));
    }
    return text.toString();
  }

  private <T> T one(List<T> choices) {
    return choices.get(random.nextInt(choices.size()));
  }

  private String earlierDay() {
    return dayAfter(-random.nextInt(1, 200));
  }

  private String dayAfter(int days) {
    return day.plusDays(days).format(BASIC_ISO_DATE);
  }
}
