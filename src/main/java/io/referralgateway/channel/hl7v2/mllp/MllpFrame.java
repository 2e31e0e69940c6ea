package io.referralgateway.channel.hl7v2.mllp;

import static java.util.Objects.requireNonNull;

import io.referralgateway.partner.Caller;
import org.jspecify.annotations.Nullable;

/** The bytes between a start byte and the end bytes. */
public final class MllpFrame {
  static final byte START = 0x0b;
  static final byte END = 0x1c;
  static final byte CR = 0x0d;

  private final byte[] content;
  private final boolean tooLarge;
  private final @Nullable Caller caller;

  MllpFrame(byte[] content, boolean tooLarge) {
    this(content, tooLarge, null);
  }

  private MllpFrame(byte[] content, boolean tooLarge, @Nullable Caller caller) {
    this.caller = caller;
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

  MllpFrame from(Caller sender) {
    return new MllpFrame(content, tooLarge, sender);
  }

  /** Who sent it, for a frame that came over a connection. */
  public Caller caller() {
    return requireNonNull(caller);
  }

  public boolean isTooLarge() {
    return tooLarge;
  }
}
