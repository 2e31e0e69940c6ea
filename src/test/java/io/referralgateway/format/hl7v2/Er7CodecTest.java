package io.referralgateway.format.hl7v2;

import static java.util.stream.Collectors.joining;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.diagnostics.Refusal;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class Er7CodecTest {
  private static final String HEADER = "MSH|^~\\&|A|B|||20260302||REF^I12|1|P|2.5.1\r";

  private static String note(String raw) {
    return Er7Codec.parse(HEADER + "NTE|1||" + raw).first("NTE").text(3);
  }

  @Test
  void readsEscapes() {
    assertThat(note("a\\F\\b\\S\\c\\T\\d\\R\\e\\E\\f")).isEqualTo("a|b^c&d~e\\f");
    assertThat(note("a\\.br\\b\\X0D0A\\c\\X000d\\d")).isEqualTo("a\nb\nc\nd");
    assertThat(note("\\H\\loud\\N\\ Jos\\XC3A9\\ Jos\\XE9\\")).isEqualTo("loud José José");
    assertThat(note("\\E\\T\\E\\")).isEqualTo("\\T\\");
  }

  @Test
  void keepsWhatOnlyLooksLikeSyntaxInFreeText() {
    assertThat(note("C:\\temp\\new or 1\\2")).isEqualTo("C:\\temp\\new or 1\\2");
    assertThat(note("diet & exercise, 10^9/L")).isEqualTo("diet & exercise, 10^9/L");
    assertThat(note("one~~two")).isEqualTo("one\n\ntwo");
    assertThat(note("wrapped\nEND")).isEqualTo("wrapped\nEND");
  }

  @Test
  void keepsSubcomponentsInTheirComponent() {
    Field field = Er7Codec.parse(HEADER + "ZZZ|a&b^c^^d&&e").first("ZZZ").field(1);
    assertThat(
            List.of(
                field.get(1, 1),
                field.get(1, 2),
                field.get(2),
                field.get(3),
                field.get(4, 3),
                field.get(9)))
        .containsExactly("a", "b", "c", "", "e", "");
  }

  @Test
  void readsOtherDelimitersAndWritesTheStandardOnes() {
    V2Message message = Er7Codec.parse("MSH!@*$%#!A!B\nPID!1!!7@@@X%Y*8!!a|b$F$");
    assertThat(Er7Codec.encode(message)).isEqualTo("MSH|^~\\&|A|B\rPID|1||7^^^X&Y~8||a\\F\\b!\r");
  }

  @Test
  void anyTextSurvivesAndMakesNoNewSegment() {
    Random random = new Random(12);
    List<String> pieces =
        List.of(
            "|", "^", "~", "&", "\\", "\n", "\\.br\\", "\\X0D\\", "\\H\\", "\\T\\", "PID|", "#",
            "é", "x", " ");
    for (int i = 0; i < 2000; i++) {
      String text =
          "<"
              + random
                  .ints(random.nextInt(8), 0, pieces.size())
                  .mapToObj(pieces::get)
                  .collect(joining())
              + ">";
      V2Message read =
          Er7Codec.parse(
              Er7Codec.encode(
                  new V2Message(
                      List.of(
                          Segment.empty("MSH").with(3, text),
                          Segment.empty("NTE").with(3, text)))));
      assertThat(read.segments()).hasSize(2);
      assertThat(List.of(read.header().get(3), read.first("NTE").get(3))).containsOnly(text);
    }
  }

  @Test
  void framingBytesInTextAreEscaped() {
    assertThat(
            Er7Codec.encode(
                new V2Message(List.of(Segment.empty("NTE").with(3, "a\u001c\r\u000bb")))))
        .isEqualTo("NTE|||a\\X1C\\\\.br\\\\X0B\\b\r");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = ';',
      value = {
        "''; the message is empty",
        "hello; does not begin with an MSH",
        "FHS|^~\\&|A; this is a batch",
        "MSH|^|A; MSH-2",
        "MSH|^^\\&|A; MSH-2",
        "MSH; MSH-2",
        "'MSH|^~\\&|A\rPID|1\rstray text'; line 3, after PID"
      })
  void namesWhatIsMalformed(String text, String cause) {
    assertThatThrownBy(() -> Er7Codec.parse(text))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(cause);
  }
}
