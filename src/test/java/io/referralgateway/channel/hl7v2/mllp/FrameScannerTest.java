package io.referralgateway.channel.hl7v2.mllp;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import io.referralgateway.support.Unchecked;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Spool;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import net.jqwik.api.ForAll;
import net.jqwik.api.Property;
import net.jqwik.api.constraints.Chars;
import net.jqwik.api.constraints.IntRange;
import net.jqwik.api.constraints.StringLength;
import org.junit.jupiter.api.Test;

class FrameScannerTest {
  private static List<BoundedInput> scan(int limit, String... chunks) {
    List<BoundedInput> frames = new ArrayList<>();
    FrameScanner scanner = new FrameScanner(() -> new Spool(limit, Path.of("target")));
    for (String chunk : chunks) {
      Unchecked.get(
          () -> {
            scanner.scan(
                chunk.getBytes(ISO_8859_1),
                chunk.length(),
                frame -> frames.add(Unchecked.get(frame::read)));
            return true;
          });
    }
    return frames;
  }

  private static String text(BoundedInput frame) {
    return new String(frame.body().array(), ISO_8859_1);
  }

  private static boolean isTooLarge(BoundedInput frame) {
    return frame.fault() != null;
  }

  @Test
  void everySplitOfTheStreamGivesTheSameFrames() {
    String stream =
        "\0\0\u000bone\r"
            + "\u001c\r\r\n"
            + "\0\u000bt\u001cw\u001c\u001co\u001c\u001c\r"
            + "\u000b\u001c\r"
            + "\u000bunfinished\u001c";
    for (int first = 0; first <= stream.length(); first++) {
      for (int second = first; second <= stream.length(); second++) {
        assertThat(
                scan(
                    100,
                    stream.substring(0, first),
                    stream.substring(first, second),
                    stream.substring(second)))
            .extracting(FrameScannerTest::text)
            .containsExactly("one\r", "t\u001cw\u001c\u001co\u001c", "");
      }
    }
  }

  @Property(seed = "3", tries = 3000)
  void anySplitOfAnyStreamGivesTheSameFrames(
      @ForAll List<@StringLength(max = 9) @Chars({0x0b, 0x1c, '\r', 0, 'a', 'b'}) String> chunks,
      @ForAll @IntRange(min = 1, max = 12) int limit) {
    assertThat(scan(limit, chunks.toArray(String[]::new)))
        .extracting(FrameScannerTest::text, FrameScannerTest::isTooLarge)
        .isEqualTo(
            scan(limit, String.join("", chunks)).stream()
                .map(whole -> tuple(text(whole), isTooLarge(whole)))
                .toList());
  }

  @Test
  void keepsOnlyTheStartOfAnOversizedFrameAndGoesOn() {
    assertThat(scan(4, "\u000b1234\u001c\r\u000b123", "456", "789\u001c\r\u000bok\u001c\r"))
        .extracting(FrameScannerTest::text, FrameScannerTest::isTooLarge)
        .containsExactly(tuple("1234", false), tuple("1234", true), tuple("ok", false));
  }
}
