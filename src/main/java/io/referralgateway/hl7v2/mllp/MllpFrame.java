package io.referralgateway.hl7v2.mllp;

/** The bytes between a start byte and the end bytes. */
public final class MllpFrame {
  static final byte START = 0x0b;
  static final byte END = 0x1c;
  static final byte CR = 0x0d;

  private final byte[] content;
  private final boolean tooLarge;

  MllpFrame(byte[] content, boolean tooLarge) {
    this.content = content;
    this.tooLarge = tooLarge;
  }

  public static MllpFrame of(byte[] content) {
    return new MllpFrame(content, false);
  }

  /** The message, or only its beginning when it is too large. */
  public byte[] content() {
    return content;
  }

  public boolean isTooLarge() {
    return tooLarge;
  }
}
