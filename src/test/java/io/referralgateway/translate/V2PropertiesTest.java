package io.referralgateway.translate;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import io.referralgateway.config.Setup;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import net.jqwik.api.Arbitraries;
import net.jqwik.api.Arbitrary;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.Provide;
import net.jqwik.api.Tag;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.Size;

@Tag("exhaustive")
class V2PropertiesTest {
  private static final List<String> AWKWARD =
      List.of(
          "|",
          "^",
          "~",
          "\\",
          "&",
          "#",
          "\r",
          "\n",
          "\r\n",
          "\u000b",
          "\u001c",
          "\0",
          "\\T\\",
          "\\.br\\",
          "\\X0D\\",
          "\\H\\",
          "\"\"",
          "MSH|",
          "PID|",
          "BTS",
          "é",
          "日",
          "😀",
          " ",
          "a",
          "-1",
          "99999999999");

  @Provide
  Arbitrary<String> text() {
    return Arbitraries.oneOf(Arbitraries.of(AWKWARD), Arbitraries.strings().ofMaxLength(3))
        .list()
        .ofMaxSize(8)
        .map(parts -> String.join("", parts));
  }

  /**
   * Between two letters, since white space around a value is padding. A control character, which
   * FHIR forbids, is read as a space.
   */
  @Property(seed = "1", tries = 3000)
  void anyTextSurvivesInAnyField(
      @ForAll("text") String inner,
      @ForAll @IntRange(min = 1, max = 30) int field,
      @ForAll @IntRange(min = 1, max = 4) int component,
      @ForAll @IntRange(max = 3) int kind) {
    String text = "a" + inner + "z";
    String[] components = new String[component];
    Arrays.fill(components, "");
    components[component - 1] = text;
    Segment segment =
        Segment.empty(List.of("PID", "NTE", "OBX", "ZZZ").get(kind)).with(field, components);
    byte[] written =
        V2ByteCodec.encode(
            new V2Message(List.of(V2ByteCodec.parse(Ref.any().bytes()).header(), segment)));
    assertThat(new String(written, UTF_8)).doesNotContain("\u000b", "\u001c", "\n");
    V2Message read = V2ByteCodec.parse(written);
    assertThat(read.segments()).hasSize(2);
    assertThat(read.segments().get(1).field(field).get(component))
        .isEqualTo(text.replaceAll("\r\n?", "\n").replaceAll("[\\x00-\\x08\\x0b-\\x1f]", " "));
  }

  @Property(seed = "2", tries = 3000)
  void damageGivesARefusalOrATranslation(
      @ForAll @Size(min = 1, max = 5) List<@IntRange(max = 100_000) Integer> places,
      @ForAll("text") String junk,
      @ForAll @IntRange(max = 12) int cut,
      @ForAll boolean toV2)
      throws IOException {
    StringBuilder message =
        new StringBuilder(
            Files.readString(Path.of("examples/referral.hl7")).replace("RIVERSIDE", "CLINIC"));
    places.stream()
        .map(place -> place * 31)
        .forEach(
            place ->
                message.replace(place % message.length(), place % message.length() + cut, junk));
    Setup setup = Translated.SETUP;
    Preview preview =
        new Preview(setup, null, setup.directory().byId(toV2 ? "to-v2" : "centre").orElseThrow());
    byte[] bytes = message.toString().getBytes(UTF_8);
    try {
      for (byte[] one : preview.split(bytes)) {
        assertThat(
                preview.draft(
                    V2ByteCodec.parse(one),
                    setup.directory().byId("clinic").orElseThrow(),
                    setup.mappings().forPartner("clinic")))
            .isNotBlank();
      }
    } catch (Refusal refusal) {
      assertThat(refusal.text()).isNotBlank().doesNotContain("Exception");
    }
  }
}
