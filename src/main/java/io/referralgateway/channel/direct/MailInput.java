package io.referralgateway.channel.direct;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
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

  public static MailInput of(BoundedInput mail, DirectLink.Via via) {
    return new MailInput(mail.body(), via, false, mail.fault());
  }
}
