package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.text.BoundedInput;
import java.io.ByteArrayOutputStream;
import java.util.function.Consumer;

/**
 * Finds MLLP frames in a stream of bytes, however it is cut. camel-hl7's decoder has no size limit,
 * rescans a long frame on every read, and closes the connection on bytes outside a frame.
 */
final class FrameScanner {

  private final int limit;
  private ByteArrayOutputStream content = new ByteArrayOutputStream();
  private boolean inFrame;
  private boolean sawEnd;
  private boolean tooLarge;

  FrameScanner(int limit) {
    this.limit = limit;
  }

  /**
   * Takes the next bytes, and gives each frame that they complete. Bytes between frames are
   * skipped.
   */
  void scan(byte[] bytes, int length, Consumer<MllpFrame> frames) {
    int from = 0;
    for (int i = 0; i < length; i++) {
      byte next = bytes[i];
      if (!inFrame) {
        inFrame = next == MllpFrame.START;
        from = i + 1;
        continue;
      }
      if (sawEnd) {
        sawEnd = false;
        if (next == MllpFrame.CR) {
          frames.accept(finish());
          continue;
        }
        keep(new byte[] {MllpFrame.END}, 0, 1); // Without its CR, the end byte is data.
      }
      if (next == MllpFrame.END) {
        keep(bytes, from, i);
        from = i + 1;
        sawEnd = true;
      }
    }
    if (inFrame) {
      keep(bytes, from, length);
    }
  }

  /** The bytes that are kept of the present frame. */
  int size() {
    return content.size();
  }

  boolean isInFrame() {
    return inFrame;
  }

  private void keep(byte[] bytes, int from, int to) {
    if (tooLarge) {
      return;
    }
    content.write(bytes, from, to - from);
    if (content.size() > limit) {
      byte[] beginning = BoundedInput.beginningOf(content.toByteArray(), limit);
      content = new ByteArrayOutputStream();
      content.writeBytes(beginning);
      tooLarge = true;
    }
  }

  private MllpFrame finish() {
    MllpFrame frame = new MllpFrame(content.toByteArray(), tooLarge);
    content = new ByteArrayOutputStream();
    inFrame = false;
    tooLarge = false;
    return frame;
  }
}
