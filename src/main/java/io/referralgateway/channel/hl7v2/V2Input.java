package io.referralgateway.channel.hl7v2;

import com.google.common.base.Splitter;
import io.referralgateway.partner.Caller;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.io.InputStream;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * HL7 v2 as a transport hands it over.
 *
 * @param partner the sender, where the transport itself knows it; else MSH-4 has to say
 * @param caller the other end, where it came over MLLP
 * @param referralId the referral whose REF this answers on the same connection
 * @param fault why the transport or the batch could not give it whole
 */
public record V2Input(
    Bytes body,
    @Nullable Partner partner,
    @Nullable Caller caller,
    @Nullable String referralId,
    @Nullable Refusal fault) {
  /** The origin of a message whose transport named its sender. */
  public static final String NAMED = "named";

  private static final String CALLED = "mllp ";
  private static final int KEPT_OF_OVERSIZED = 64 * 1024;

  public V2Input(
      Bytes body, @Nullable Partner partner, @Nullable String referralId, @Nullable Refusal fault) {
    this(body, partner, null, referralId, fault);
  }

  public static V2Input of(byte[] bytes, @Nullable Partner partner, int limit) {
    return bytes.length > limit
        ? tooLarge(Arrays.copyOf(bytes, Math.min(limit, KEPT_OF_OVERSIZED)), partner, limit)
        : new V2Input(new Bytes(bytes), partner, null, null);
  }

  /** A message that was kept with this {@link #origin}. */
  public static V2Input stored(Bytes body, String origin, @Nullable Partner partner) {
    List<String> parts = Splitter.on(' ').limit(3).splitToList(origin);
    return new V2Input(
        body,
        origin.equals(NAMED) ? partner : null,
        origin.startsWith(CALLED) ? new Caller(parts.get(1), parts.get(2)) : null,
        null,
        null);
  }

  String origin() {
    return fault != null
        ? IncomingMessage.INCOMPLETE
        : partner != null
            ? NAMED
            : caller != null ? CALLED + caller.address() + " " + caller.subject() : "";
  }

  V2Input from(Caller sender) {
    return new V2Input(body, partner, sender, referralId, fault);
  }

  V2Input with(Bytes part, @Nullable Refusal why) {
    return new V2Input(part, partner, caller, null, why);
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
