package io.referralgateway.bench;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.time.LocalDate;
import java.time.format.DateTimeFormatter;

/** The benchmark's messages. Each has sixteen segments and a made-up patient of its own. */
final class Messages {
  static final int SURNAMES = 100;

  private static final String CONTACT = "NK1|1|Testpatient^Pat|SPO||^PRN^PH^^^937^5550151\r";
  private static final String INSURANCE = "IN1|1|GOLD|P1|Example Health Plan||||G7||||20260101\r";
  private static final String ALLERGY = "AL1|1|DA|7980^Penicillin G^RXNORM|MO\r";
  private static final String DIAGNOSES =
      "DG1|1||R73.03^Prediabetes^I10||20260420|F\rDG1|2||I10^Hypertension^I10||20260420|F\r";

  private Messages() {}

  static byte[] referral(long number, String recipient) {
    return ("MSH|^~\\&|EHR|CLINIC|GATEWAY|"
            + recipient
            + "|20260504093000||REF^I12^REF_I12|C"
            + number
            + "|P|2.5.1\r"
            + "RF1|P|R|MED|WR|O|REF-"
            + number
            + "-A|20260504|20260804\r"
            + "PRD|RP|Exampledoctor^Dee^^^Dr|||^WPN^PH^^^937^5550111||1999999992^NPI\r"
            + "PRD|RT|Examplecoach^Cal\r"
            + patient(number)
            + CONTACT
            + INSURANCE
            + DIAGNOSES
            + ALLERGY
            + results(number)
            + "PV1|1|O\r"
            + "NTE|1||Prefers morning classes.\r")
        .getBytes(UTF_8);
  }

  /** The converter takes no REF. */
  static String admission() {
    return "MSH|^~\\&|EHR|CLINIC|GATEWAY|CENTRE|20260504093000||ADT^A01^ADT_A01|C1|P|2.6\r"
        + "EVN|A01|20260504093000\r"
        + patient(1)
        + "PD1||||1999999992^Exampledoctor^Dee\r"
        + CONTACT
        + "PV1|1|O\r"
        + "PV2|||^Prefers morning classes.\r"
        + results(1)
        + ALLERGY
        + DIAGNOSES
        + INSURANCE
        + "IN2|1\r";
  }

  private static String patient(long number) {
    return "PID|1||MRN-"
        + number
        + "-A^^^CLINIC^MR||Testpatient"
        + number % SURNAMES
        + "x^Tess"
        + number % 97
        + "x||"
        + LocalDate.of(1940, 1, 1)
            .plusDays(number * 7919 % 25_000)
            .format(DateTimeFormatter.BASIC_ISO_DATE)
        + "|F|||5 Example Street^^Dayton^OH^45402||^PRN^CP^^^937^5550150\r";
  }

  private static String results(long number) {
    return "OBX|1|NM|4548-4^Hemoglobin A1c^LN||6."
        + number % 1000
        + "|%|4.0-5.6|H|||F|||20260420\r"
        + "OBX|2|NM|2093-3^Cholesterol^LN||2"
        + number % 100
        + "|mg/dL|||||F|||20260420\r"
        + "OBX|3|NM|2345-7^Glucose^LN||1"
        + number % 89
        + "|mg/dL|||||F|||20260420\r"
        + "OBX|4|ST|8689-2^Social history^LN||Walks "
        + number % 60
        + " minutes a week||||||F|||20260420\r";
  }
}
