package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.text.Spool;
import java.io.IOException;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Finds MLLP frames in a stream of bytes, however it is cut. camel-hl7's decoder has no size limit,
 * rescans a long frame on every read, and closes the connection on bytes outside a frame.
 */
final class FrameScanner implements AutoCloseable {

  private final Supplier<Spool> spools;

  /** Null between frames. */
  private @Nullable Spool content;

  private boolean sawEnd;

  FrameScanner(Supplier<Spool> spools) {
    this.spools = spools;
  }

  /**
   * Takes the next bytes, and gives each frame that they complete, for its taker to close. Bytes
   * between frames are skipped.
   */
  void scan(byte[] bytes, int length, Consumer<Spool> frames) throws IOException {
    int from = 0;
    for (int i = 0; i < length; i++) {
      byte next = bytes[i];
      if (content == null) {
        content = next == MllpFrame.START ? spools.get() : null;
        from = i + 1;
        continue;
      }
      if (sawEnd) {
        sawEnd = false;
        if (next == MllpFrame.CR) {
          frames.accept(content);
          content = null;
          continue;
        }
        content.write(MllpFrame.END); // Without its CR, the end byte is data.
      }
      if (next == MllpFrame.END) {
        content.write(bytes, from, i - from);
        from = i + 1;
        sawEnd = true;
      }
    }
    if (content != null) {
      content.write(bytes, from, length - from);
    }
  }

  boolean isInFrame() {
    return content != null;
  }

  /** Drops the frame that has begun. */
  @Override
  public void close() {
    if (content != null) {
      content.close();
    }
  }
}
