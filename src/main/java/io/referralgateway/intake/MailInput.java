package io.referralgateway.intake;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.Refusal;
import io.referralgateway.text.Bytes;
import java.io.IOException;
import java.io.InputStream;
import org.jspecify.annotations.Nullable;

/**
 * A mail as a transport hands it over.
 *
 * @param fault why the transport could give only its beginning
 */
public record MailInput(Bytes body, DirectLink.Via via, @Nullable Refusal fault) {
  /** Reads no further than the limit. */
  public static MailInput read(InputStream in, DirectLink.Via via, int limit) throws IOException {
    V2Input bounded = V2Input.read(in, null, limit);
    return new MailInput(bounded.body(), via, bounded.fault());
  }
}
