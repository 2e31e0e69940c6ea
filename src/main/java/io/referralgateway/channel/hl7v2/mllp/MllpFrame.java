package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.partner.Caller;
import io.referralgateway.text.BoundedInput;

/** What stood between a start byte and the end bytes, and who sent it. */
public record MllpFrame(BoundedInput input, Caller caller) {
  static final byte START = 0x0b;
  static final byte END = 0x1c;
  static final byte CR = 0x0d;
}
