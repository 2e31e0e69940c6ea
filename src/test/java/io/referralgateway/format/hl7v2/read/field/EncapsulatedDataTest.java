package io.referralgateway.format.hl7v2.read.field;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;

import com.google.common.base.Splitter;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.support.sample.Translated;
import java.util.Base64;
import java.util.HexFormat;
import java.util.List;
import java.util.Random;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.DocumentReference;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

/** The ways in which senders write a file into OBX-5. */
class EncapsulatedDataTest {
  private static final byte[] PDF = file("%PDF-1.4", 401, 1);
  private static final String DATA = base64(PDF);

  private static byte[] file(String start, int length, int seed) {
    byte[] bytes = new byte[length];
    new Random(seed).nextBytes(bytes);
    System.arraycopy(start.getBytes(ISO_8859_1), 0, bytes, 0, start.length());
    return bytes;
  }

  private static String base64(byte[] bytes) {
    return Base64.getEncoder().encodeToString(bytes);
  }

  private static List<Attachment> attachments(Stream<String> values) {
    String[] segments =
        values.map(value -> "OBX|1|ED|L^Letter||" + value + "||||||F").toArray(String[]::new);
    return Translated.of(Ref.any().plus(segments)).all(DocumentReference.class).stream()
        .map(each -> each.getContentFirstRep().getAttachment())
        .toList();
  }

  static Stream<String> forms() {
    return Stream.concat(
        Stream.of(
                "^AP^PDF^Base64^",
                "^application^pdf^base64^",
                "^application/pdf^Base64^",
                "^application/pdf^^Base64^",
                "^^application/pdf^B64^",
                "application/pdf^Base64^",
                "PDF^Base64^",
                "letter.pdf^^^Base64^",
                "^AP^PDF^^",
                "^AP^PDF^",
                "EHR^^AP^PDF^Base64^",
                "",
                "data:application/pdf;base64,")
            .map(start -> start + DATA),
        Stream.of(
            "^AP^PDF^Base64^" + Base64.getUrlEncoder().withoutPadding().encodeToString(PDF),
            "^AP^PDF^Base64^" + DATA.replaceAll(".{64}", "$0\\\\.br\\\\"),
            "^AP^PDF^Base64^" + DATA + "^",
            "^AP^PDF^Hex^" + HexFormat.of().formatHex(PDF),
            "^AP^PDF^Base64^" + DATA.substring(0, 101) + "~^^^^" + DATA.substring(101),
            "^AP^PDF^Base64^" + DATA.substring(0, 101) + "\rADD|" + DATA.substring(101)));
  }

  @ParameterizedTest(name = "{index}")
  @MethodSource("forms")
  void eachFormGivesTheSameFile(String value) {
    assertThat(attachments(Stream.of(value)))
        .singleElement()
        .satisfies(file -> assertThat(file.getContentType()).isEqualTo("application/pdf"))
        .extracting(Attachment::getData)
        .isEqualTo(PDF);
  }

  @ParameterizedTest
  @ValueSource(ints = {13, 76, 150, 399})
  void aFileCutAnywhereIsJoinedAndTheNextFileStaysApart(int length) {
    byte[] second = file("%PDF-1.7", 300, 2);
    Stream<String> cutAsText =
        Stream.of(DATA, base64(second)).flatMap(Splitter.fixedLength(length)::splitToStream);
    Stream<String> cutAsBytes =
        Stream.of(PDF, second)
            .flatMap(
                bytes -> Splitter.fixedLength(length).splitToStream(new String(bytes, ISO_8859_1)))
            .map(piece -> base64(piece.getBytes(ISO_8859_1)));
    for (Stream<String> pieces : List.of(cutAsText, cutAsBytes)) {
      assertThat(attachments(pieces.map(piece -> "^AP^PDF^Base64^" + piece)))
          .map(Attachment::getData)
          .containsExactly(PDF, second);
    }
  }

  @Test
  void twoWholeTextsStayTwo() {
    assertThat(
            attachments(
                Stream.of("A first note, which is long enough to be a piece", "A second")
                    .map(text -> "^TEXT^PLAIN^Base64^" + base64((text + ".").getBytes(UTF_8)))))
        .hasSize(2);
  }

  /** Three characters and then a field separator look like the start of a segment. */
  @ParameterizedTest
  @ValueSource(strings = {"abc", "Zm8", "QUE", "ZZ0"})
  void aShortLastLineIsData(String last) {
    String lines = DATA.substring(0, 76) + "\n" + last;
    assertThat(attachments(Stream.of("^AP^PDF^Base64^" + lines)).get(0).getData())
        .isEqualTo(Base64.getMimeDecoder().decode(lines));
  }
}
