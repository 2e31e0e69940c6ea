package io.referralgateway.intake;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Refusal;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * HL7 v2 as a transport hands it over.
 *
 * @param partner the sender, where the transport itself knows it; else MSH-4 has to say
 * @param referralId the referral whose REF this answers on the same connection
 * @param fault why the transport or the batch could not give it whole
 */
public record V2Input(
    Bytes body, @Nullable Partner partner, @Nullable String referralId, @Nullable Refusal fault) {
  private static final int KEPT_OF_OVERSIZED = 64 * 1024;

  public static V2Input of(byte[] bytes, @Nullable Partner partner, int limit) {
    return bytes.length > limit
        ? tooLarge(Arrays.copyOf(bytes, Math.min(limit, KEPT_OF_OVERSIZED)), partner, limit)
        : new V2Input(new Bytes(bytes), partner, null, null);
  }

  /** Reads no further than the limit. */
  public static V2Input read(InputStream in, @Nullable Partner partner, int limit)
      throws IOException {
    return of(in.readNBytes(limit + 1), partner, limit);
  }

  static V2Input tooLarge(byte[] beginning, @Nullable Partner partner, int limit) {
    return new V2Input(
        new Bytes(beginning),
        partner,
        null,
        new Refusal(
            Refusal.Kind.TOO_LARGE,
            "the message is longer than the %d bytes of gateway.max-message-size"
                .formatted(limit)));
  }
}
