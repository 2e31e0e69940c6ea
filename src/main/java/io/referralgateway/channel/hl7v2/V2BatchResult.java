package io.referralgateway.channel.hl7v2;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import java.util.List;

/**
 * What came of a file's or a frame's messages.
 *
 * @param answer their immediate answers; empty where the sender asked for none
 * @param refusals why each that was refused was
 * @param unavailable the gateway could not store one, so the input has to come again
 */
public record V2BatchResult(Bytes answer, List<Refusal> refusals, boolean unavailable) {
  /** For a transport that keeps its input, and offers it again when the route fails. */
  public V2BatchResult requireStored() {
    if (unavailable) {
      throw new Refusal(Refusal.Kind.UNAVAILABLE, "the gateway could not store the message");
    }
    return this;
  }
}
