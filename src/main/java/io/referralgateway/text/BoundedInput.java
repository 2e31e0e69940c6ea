package io.referralgateway.text;

import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import org.jspecify.annotations.Nullable;

/**
 * A message that was read no further than {@code gateway.max-message-size}.
 *
 * @param fault why the body is only the message's beginning, if it is
 */
public record BoundedInput(Bytes body, @Nullable Refusal fault) {
  /** Enough of an oversized message to answer it and to recognise it. */
  static final int KEPT_OF_OVERSIZED = 64 * 1024;

  public static BoundedInput read(InputStream in, int limit) throws IOException {
    return of(in.readNBytes(limit + 1), limit);
  }

  public static BoundedInput of(byte[] bytes, int limit) {
    return bytes.length > limit
        ? tooLarge(Arrays.copyOf(bytes, Math.min(limit, KEPT_OF_OVERSIZED)), limit)
        : new BoundedInput(new Bytes(bytes), null);
  }

  static BoundedInput tooLarge(byte[] beginning, int limit) {
    return new BoundedInput(
        new Bytes(beginning),
        new Refusal(
            Refusal.Kind.TOO_LARGE,
            "the message is longer than the %d bytes of gateway.max-message-size"
                .formatted(limit)));
  }
}
