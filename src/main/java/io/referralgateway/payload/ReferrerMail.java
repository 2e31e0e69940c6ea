package io.referralgateway.payload;

import com.google.common.base.Splitter;
import io.referralgateway.referral.Request;
import java.util.List;

/**
 * How a Direct referrer knows its referral: by its mail, and by the v2 message that was in it.
 *
 * @param to the gateway's address that it wrote to
 * @param v2 empty where it sent none
 */
public record ReferrerMail(String from, String to, String messageId, String v2) {
  public static ReferrerMail of(Request request) {
    List<String> parts = Splitter.on('\n').limit(4).splitToList(request.referrerView());
    return new ReferrerMail(parts.get(0), parts.get(1), parts.get(2), parts.get(3));
  }

  /** No header's value has a line feed in it. */
  String view() {
    return String.join("\n", from, to, messageId, v2);
  }
}
