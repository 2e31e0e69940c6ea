package io.referralgateway.store.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import io.referralgateway.referral.Digest;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HexFormat;
import org.junit.jupiter.api.Test;

class PackedTest {
  /** Made by Python's zlib, from the format that the manual gives. */
  private static final byte[] STORED =
      HexFormat.of().parseHex("ff0052475a01000000a023aa96cf1f886ade2311343e0200");

  @Test
  void aStoredValueStillOpens() {
    assertThat(Packed.original(STORED).text())
        .isEqualTo(
            "{\"resourceType\":\"Organization\",\"id\":\"o\",\"meta\":{\"profile\":[\"http://hl7.org/fhir/us/core/StructureDefinition/us-core-organization\"]},\"active\":true,\"name\":\"Hall\"}");
  }

  @Test
  void theDictionaryNeverChanges() throws IOException {
    String words =
        String.join(
            "", Files.readAllLines(Path.of("src/main/resources/db/packing/dictionary-1.txt")));
    assertThat(Digest.of(words.getBytes(UTF_8)))
        .isEqualTo("32df9cfb25a1d40b10a5e6ce015469d0909450f18b0bf03ce88edcdc01bd8972");
  }

  @Test
  void aMessageThatLooksPackedComesBackAsItWasSent() {
    for (int length : new int[] {6, 10, STORED.length, Packed.LONGEST + 1}) {
      Bytes sent = new Bytes(Arrays.copyOf(STORED, length));
      assertThat(Packed.original(Packed.of(sent))).isEqualTo(sent);
    }
  }

  @Test
  void aValueThatIsCutShortIsNotPassedOn() {
    assertThatThrownBy(() -> Packed.original(Arrays.copyOf(STORED, STORED.length - 4)))
        .hasMessageContaining("damaged");
  }
}
