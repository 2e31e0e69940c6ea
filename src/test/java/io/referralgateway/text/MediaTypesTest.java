package io.referralgateway.text;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;

import java.util.HexFormat;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.junit.jupiter.params.provider.ValueSource;

class MediaTypesTest {
  @ParameterizedTest
  @CsvSource({
    "255044462d312e37, application/pdf, true",
    "89504e470d0a1a0a, image/png, true",
    "ffd8ffe00010, image/jpeg, true",
    "474946383961, image/gif, true",
    "49492a00, image/tiff, true",
    "4d4d002a, image/tiff, true",
    "7b5c72746631, application/rtf, false",
    "3c3f786d6c20, application/xml, false",
    "3c68746d6c3e, text/html, false"
  })
  void theFirstBytesTellAnAttachmentsType(String hex, String type, boolean scan) {
    byte[] start = HexFormat.of().parseHex(hex);

    assertThat(MediaTypes.detect(start)).contains(type);
    assertThat(MediaTypes.ofScan(start).isPresent()).isEqualTo(scan);
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "M", "MSH|^~\\&|EHR|CLINIC", "The letter begins with %PDF-1.4"})
  void textIsNoFile(String text) {
    assertThat(MediaTypes.startsAFile(text.getBytes(ISO_8859_1))).isFalse();
  }

  @Test
  void aContainerIsAFileOfNoKnownType() {
    for (String hex :
        new String[] {"504b0304", "d0cf11e0a1b11ae1", "00".repeat(128) + "4449434d"}) {
      byte[] start = HexFormat.of().parseHex(hex);

      assertThat(MediaTypes.startsAFile(start)).as(hex).isTrue();
      assertThat(MediaTypes.detect(start)).as(hex).isEmpty();
    }
  }
}
