package io.referralgateway.translate;

import io.referralgateway.support.sample.Ccda;
import java.math.BigDecimal;
import java.util.Random;
import java.util.regex.Pattern;

/** Seeded statements in v2 and in C-CDA, each with what it must still say after a translation. */
final class RandomStatements {
  /**
   * One statement, under a name that no other has.
   *
   * @param standing the words that have to go with it; empty if it plainly holds of the patient
   * @param value a pattern for its amount
   */
  record Said(String name, String source, String standing, String value) {}

  private final Random random;

  RandomStatements(int seed) {
    random = new Random(seed);
  }

  Said inV2(String name) {
    String code = "C" + name + "^" + name;
    String number = number();
    return switch (random.nextInt(6)) {
      case 0 ->
          said(
              name,
              "DG1|1||" + code + "|||%s",
              "",
              "F",
              "",
              "W",
              "provisional",
              "^Ruled out",
              "ruled out",
              "Q7",
              "warning");
      case 1 ->
          said(
              name,
              "PRB|AD|20260301|" + code + "|".repeat(10) + "%s",
              "",
              "C|A",
              "",
              "|^Resolved",
              "resolved",
              "410516002",
              "ruled out",
              "|I",
              "inactive");
      case 2 ->
          said(
              name,
              "IAM|1|DA|" + code + "|SV|Swelling|A" + "|".repeat(11) + "%s",
              "Swelling",
              "C",
              "",
              "U",
              "unconfirmed",
              "I",
              "inactive",
              "E",
              "entered in error");
      case 3 ->
          said(
              name,
              "ORC|%s\rTQ1|1||Q8H\rRXO|" + code + "|" + number + "||mg",
              Pattern.quote(number + " mg, every 8 hours"),
              "NW",
              "",
              "DC",
              "stopped",
              "HD",
              "on hold",
              "CA",
              "cancelled",
              "NW||||DC",
              "stopped");
      default -> {
        String value =
            pick(
                "NM|%s||" + number + "|mg",
                "SN|%s||<^" + number + "|mg",
                "SN|%s||^1^:^" + number + "|",
                "SN|%s||^0^-^" + number + "|mg",
                "ST|%s||about " + number + "|");
        yield said(
            name,
            "OBX|1|" + value.formatted(code) + "|||||%s",
            Pattern.quote(value.formatted(code)).replace("ST|", "TX|"),
            "F",
            "",
            "P",
            "preliminary",
            "W",
            "entered in error",
            "X",
            "cancelled",
            "Q7",
            "warning");
      }
    };
  }

  Said inCcda(String name) {
    String number = number();
    String negated = "negationInd=\"true\"";
    String value = Ccda.coded("value", name);
    return switch (random.nextInt(8)) {
      case 0 ->
          said(
              name,
              Ccda.section("11450-4", Ccda.problem("active", "%s", value)),
              "",
              "",
              "",
              negated,
              "ruled out");
      case 1 ->
          said(
              name,
              Ccda.section("11450-4", Ccda.problem("active", "", "%s", value)),
              "",
              "<effectiveTime><high value=\"2020\"/></effectiveTime>",
              "resolved",
              Ccda.subject("mother"),
              "mother");
      case 2 ->
          said(
              name,
              Ccda.section(
                  "48765-2",
                  Ccda.allergy(
                      "%s",
                      "",
                      name,
                      Ccda.related(
                          "MFST",
                          Ccda.act("observation", "4.9", "", Ccda.coded("value", "Swelling"))))),
              "Swelling",
              "active",
              "",
              "completed",
              "inactive");
      case 3 ->
          said(
              name,
              Ccda.section(
                  "10160-0",
                  Ccda.act(
                      "substanceAdministration",
                      "4.16",
                      "moodCode=%s",
                      Ccda.status("active"),
                      "<doseQuantity value=\"" + number + "\" unit=\"mg\"/>",
                      Ccda.material(name))),
              Pattern.quote(number + " mg"),
              "'EVN'",
              "",
              "'INT'",
              "",
              "'INT' " + negated,
              "do not give",
              "'EVN' " + negated,
              "not taken",
              "'PRP'",
              "proposed");
      case 4 ->
          said(
              name,
              Ccda.section(
                  "47519-4",
                  Ccda.act(
                      "procedure",
                      "4.14",
                      "%s",
                      Ccda.coded("code", name),
                      Ccda.status("completed"))),
              "",
              "",
              "",
              negated,
              "not done");
      case 5 ->
          said(
              name,
              Ccda.section(
                  "11369-6",
                  Ccda.act(
                      "substanceAdministration",
                      "4.52",
                      "%s",
                      Ccda.status("completed"),
                      Ccda.material(name))),
              "",
              "",
              "",
              negated,
              "not done");
      default -> {
        boolean open = random.nextBoolean();
        String amount = "value=\"" + number + "\" unit=\"mg\"";
        yield said(
            name,
            Ccda.section(
                "30954-2",
                Ccda.result(
                    "",
                    name,
                    "%s",
                    open
                        ? "<value xsi:type=\"IVL_PQ\"><high "
                            + amount
                            + " inclusive=\"false\"/></value>"
                        : "<value xsi:type=\"PQ\" " + amount + "/>")),
            Pattern.quote((open ? ": < " : ": ") + number + " mg"),
            Ccda.status("completed"),
            "",
            Ccda.status("active"),
            "preliminary",
            Ccda.status("completed") + Ccda.subject("mother"),
            "mother");
      }
    };
  }

  /** {@code choices} are pairs: what goes into the source, and the standing that it gives. */
  private Said said(String name, String source, String value, String... choices) {
    int choice = 2 * random.nextInt(choices.length / 2);
    return new Said(
        name,
        source.replace("%s", choices[choice]),
        choices[choice + 1],
        choices[choice + 1].equals("warning") ? "" : value);
  }

  private String number() {
    return BigDecimal.valueOf(1 + random.nextInt(9999), random.nextInt(4)).toPlainString();
  }

  private String pick(String... options) {
    return options[random.nextInt(options.length)];
  }
}
