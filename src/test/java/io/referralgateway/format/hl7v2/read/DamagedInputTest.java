package io.referralgateway.format.hl7v2.read;

import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.PublishedGuideValidator;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.hl7.fhir.r4.model.Bundle;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;

/**
 * Whatever a field holds, the result is a refusal or valid FHIR: never a crash, never a held
 * referral.
 */
@Tag("exhaustive")
class DamagedInputTest {
  private static final Ref FULL =
      Ref.any()
          .plus(
              "CTD|PR|Exampleclerk^Cam",
              "NK1|1|Testpatient^Kim|SPO",
              "IN1|1|GOLD|EX1|Example Plan",
              "AUT|GOLD|EX1",
              "AL1|1|DA|^Latex|SV|Hives",
              "PR1|1|C4|97110",
              "NTE|1||Note",
              "OBR|1|||VS^Vitals",
              "OBX|1|NM|29463-7^Weight^LN||212|lb");
  private static final Map<String, Integer> FIELDS =
      new TreeMap<>(
          Map.of(
              "RF1", 14, "PRD", 13, "PID", 30, "NK1", 15, "IN1", 19, "DG1", 21, "AL1", 6, "PR1", 4,
              "OBX", 14, "CTD", 5));
  private static final List<String> VALUES =
      List.of(
          "",
          "\"\"",
          " ",
          "^",
          "^^^^^^H",
          "&",
          "~x",
          "a  b^c^SCT",
          "x^y^LN",
          "0^z^I10",
          "9^z^CVX",
          "z^z^NUCC",
          "RT",
          "PP",
          "H^H^H^H^H^H^H",
          "^PRN^PH^^^^555",
          "a@b^PRN",
          "\\X00\\",
          "\\.br\\x\\.br\\",
          "<b>&amp;",
          "2026",
          "202603021015+9999",
          "99991231235959",
          "00010101",
          "15000101",
          "1e9",
          "-0",
          "é😀",
          "x^^^&1.2.3.4&ISO",
          "x^^^&urn:oid:bad&ISO",
          "x^^^&urn:uuid:bad",
          "x^y^1.2.3.4",
          "x^y^http://hl7.org/fhir/administrative-gender",
          "1^NPI~2^NPI",
          "SN",
          "ED",
          "CWE",
          "TS",
          "\u00a0",
          "\u2003x\u2003",
          "a\tb");

  @Test
  void givesValidFhirOrARefusal() {
    damage(2026, 100, (bundle, to) -> {});
  }

  @Test
  void thePublishedGuidesAgree() {
    PublishedGuideValidator bser = PublishedGuideValidator.of("bser-2.0.0-ballot");
    PublishedGuideValidator pa = PublishedGuideValidator.of("pa-1.0.1");
    damage(
        2027,
        Integer.getInteger("rounds", 24),
        (bundle, to) ->
            assertThat((to.equals("studio") || to.startsWith("pa") ? pa : bser).errors(bundle))
                .isEmpty());
  }

  private static void damage(long seed, int rounds, BiConsumer<Bundle, String> check) {
    Random random = new Random(seed);
    List<String> names = List.copyOf(FIELDS.keySet());
    int translated = 0;
    List<String> failures = new ArrayList<>();
    for (int round = 0; round < rounds; round++) {
      Ref ref = FULL;
      for (int change = 0; change < 25; change++) {
        String name = names.get(random.nextInt(names.size()));
        ref =
            ref.with(
                name + "-" + (1 + random.nextInt(FIELDS.get(name))),
                VALUES.get(random.nextInt(VALUES.size())));
      }
      try {
        String to = List.of("centre", "studio", "bser-2.0.0-ballot", "pa-1.0.1").get(round % 4);
        check.accept(Translated.of(ref.bytes(), to).bundle(), to);
        translated++;
      } catch (Refusal refusal) {
        assertThat(refusal.field()).isNotEmpty();
      } catch (RuntimeException | AssertionError e) {
        failures.add("round " + round + ": " + e.toString().replace('\n', ' '));
      }
    }
    assertThat(String.join("\n", failures)).isEmpty();
    assertThat(translated).isGreaterThan(rounds * 2 / 3);
  }
}
