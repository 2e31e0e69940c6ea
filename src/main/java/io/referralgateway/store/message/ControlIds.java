package io.referralgateway.store.message;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.format.direct.mail.MailHeaders;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.referral.Format;
import io.referralgateway.text.Texts;
import java.util.regex.Pattern;
import org.apache.commons.lang3.StringUtils;
import tools.jackson.core.JacksonException;
import tools.jackson.core.JsonParser;
import tools.jackson.core.JsonToken;
import tools.jackson.databind.json.JsonMapper;

/** Finds the id that a sender gave its message, also in one that cannot be read as a whole. */
final class ControlIds {
  private static final int LONGEST = 250;
  private static final int XML_START = 4096;
  private static final Pattern XML_ID = Pattern.compile("<(?:\\w+:)?id\\s+value=[\"']([^\"']+)");

  private ControlIds() {}

  /** Empty where it has none. */
  static String of(Format format, byte[] body) {
    return normal(
        switch (format) {
          case HL7V2 -> V2ByteCodec.header(body).map(V2Message::controlId).orElse("");
          case MIME -> MailHeaders.of(body).messageId();
          case FHIR -> ofFhir(body);
          case FORM, JSON, SPREADSHEET -> "";
        });
  }

  /** A Message-ID is the same with or without its angle brackets. */
  static String normal(String id) {
    return StringUtils.left(StringUtils.strip(Texts.typed(id), "<> "), LONGEST);
  }

  /**
   * The resource's own id, or else the first that comes within it, which for a message is its
   * header's.
   */
  private static String ofFhir(byte[] body) {
    String within = "";
    try (JsonParser json = JsonMapper.shared().createParser(body)) {
      for (JsonToken token = json.nextToken(); token != null; token = json.nextToken()) {
        if (token == JsonToken.VALUE_STRING && "id".equals(json.currentName())) {
          if (json.streamReadContext().getNestingDepth() == 1) {
            return json.getString();
          }
          within = Texts.first(within, json.getString());
        }
      }
      return within;
    } catch (JacksonException notJson) {
      return XML_ID
          .matcher(new String(body, 0, Math.min(body.length, XML_START), UTF_8))
          .results()
          .findFirst()
          .map(id -> id.group(1))
          .orElse(within);
    }
  }
}
