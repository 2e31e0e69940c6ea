package io.referralgateway.format.hl7v2;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.diagnostics.Refusal;
import java.nio.charset.Charset;
import java.util.List;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class V2ByteCodecTest {
  private static String message(String declared) {
    return "MSH|^~\\&|A|B|||20260302||REF^I12|1|P|2.5.1||||||"
        + declared
        + "\rPID|1||7||Müller^Zoë\r";
  }

  @ParameterizedTest
  @CsvSource({
    "UTF-8, ''",
    "ISO-8859-1, ''",
    "UTF-8, UNICODE UTF-8",
    "ISO-8859-1, 8859/1",
    "UTF-8, 8859/1",
    "ISO-8859-1, UNICODE UTF-8",
    "UTF-8, ASCII",
    "UTF-16, ''",
    "windows-1252, ''",
    "windows-1252, ASCII",
    "windows-1252, UNICODE UTF-16",
    "x-UTF-16LE-BOM, UNICODE UTF-16",
    "ISO-8859-2, 8859/2",
    "UTF-8, NONSENSE"
  })
  void namesArriveIntact(String real, String declared) {
    assertThat(
            V2ByteCodec.parse(message(declared).getBytes(Charset.forName(real)))
                .first("PID")
                .field(5)
                .text())
        .isEqualTo("Müller^Zoë");
  }

  @ParameterizedTest
  @ValueSource(strings = {"\n", "\r\n", "\r\n\r\n", " \n\t"})
  void anyLineEndWillDo(String end) {
    byte[] saved =
        ("\ufeff\u000b" + message("").replace("\r", end) + "\u001c\r\u001a").getBytes(UTF_8);
    assertThat(Er7Codec.encode(V2ByteCodec.parse(saved)))
        .isEqualTo(Er7Codec.encode(Er7Codec.parse(message(""))));
  }

  @Test
  void writesInTheSendersCharacterSetUntilTheTextOutgrowsIt() {
    V2Message latin = V2ByteCodec.parse(message("").getBytes(ISO_8859_1));
    assertThat(new String(V2ByteCodec.encode(latin), ISO_8859_1)).contains("|8859/1", "Müller");
    V2Message wider = new V2Message(List.of(latin.header(), Segment.empty("NTE").with(3, "Łódź")));
    assertThat(new String(V2ByteCodec.encode(wider), UTF_8)).contains("|UNICODE UTF-8", "Łódź");
  }

  @Test
  void readsTheXmlEncoding() {
    String xml =
        """
        <REF_I12 xmlns="urn:hl7-org:v2xml"><MSH><MSH.4><HD.1>B</HD.1></MSH.4></MSH>
        <REF_I12.GROUP><PID><PID.3><CX.1>7</CX.1><CX.4><HD.2>1.2</HD.2></CX.4></PID.3><PID.3><CX.1>8</CX.1></PID.3></PID></REF_I12.GROUP>
        <NTE><NTE.3>a &amp; b<escape V=".br"/>c</NTE.3></NTE></REF_I12>
        """;
    assertThat(Er7Codec.encode(V2ByteCodec.parse(xml.getBytes(UTF_8))))
        .isEqualTo("MSH|^~\\&||B\rPID|||7^^^&1.2~8\rNTE|||a \\T\\ b\\.br\\c\r");
  }

  @ParameterizedTest
  @CsvSource(
      delimiter = '|',
      value = {
        "<!DOCTYPE a [<!ENTITY x 'y'>]><a>&x;</a>|DOCTYPE",
        "<REF_I12><MSH>|not well formed",
        "<html><p/></html>|not an HL7 v2 message",
        "<a><MSH/></a><a/>|not well formed"
      })
  void refusesOtherXml(String xml, String cause) {
    assertThatThrownBy(() -> V2ByteCodec.parse(xml.getBytes(UTF_8)))
        .isInstanceOf(Refusal.class)
        .hasMessageContaining(cause);
  }
}
