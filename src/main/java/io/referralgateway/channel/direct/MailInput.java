package io.referralgateway.channel.direct;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * A mail as a transport hands it over.
 *
 * @param decrypted it came encrypted, and is now read again from the store
 * @param fault why the transport could give only its beginning
 */
public record MailInput(
    Bytes body, DirectLink.Via via, boolean decrypted, @Nullable Refusal fault) {
  private static final String DECRYPTED = " decrypted";

  /** A mail that was kept with this {@link #origin}. */
  public static MailInput stored(Bytes body, String origin) {
    return new MailInput(
        body,
        DirectLink.Via.valueOf(origin.replace(DECRYPTED, "")),
        origin.endsWith(DECRYPTED),
        null);
  }

  String origin(boolean keptDecrypted) {
    return fault != null
        ? IncomingMessage.INCOMPLETE
        : via.name() + (keptDecrypted ? DECRYPTED : "");
  }

  /** Reads no further than the limit. */
  public static MailInput read(InputStream in, DirectLink.Via via, int limit) throws IOException {
    BoundedInput bounded = BoundedInput.read(in, limit);
    return new MailInput(bounded.body(), via, false, bounded.fault());
  }
}
