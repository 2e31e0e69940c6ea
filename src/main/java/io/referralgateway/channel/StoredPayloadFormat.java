package io.referralgateway.channel;

import static java.nio.charset.StandardCharsets.ISO_8859_1;

import io.referralgateway.referral.Format;
import io.referralgateway.text.Bytes;

/**
 * Tells the format of what an earlier try wrote. Its partner may since have been set to another,
 * and then the delivery is written anew.
 */
public final class StoredPayloadFormat {
  private StoredPayloadFormat() {}

  public static Format of(Bytes payload) {
    byte[] bytes = payload.array();
    String start = new String(bytes, 0, Math.min(bytes.length, 5), ISO_8859_1);
    if (start.startsWith("{")) {
      return start.equals("{\"id\"") ? Format.JSON : Format.FHIR;
    }
    return start.startsWith("MSH|") ? Format.HL7V2 : Format.MIME;
  }
}
