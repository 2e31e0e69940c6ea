package io.referralgateway.channel.hl7v2;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.config.Setup;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import jakarta.jms.BytesMessage;
import jakarta.jms.JMSException;
import jakarta.jms.Message;
import jakarta.jms.TextMessage;
import org.springframework.stereotype.Component;

/**
 * Reads a message from a site's JMS queue. Only its body counts: no property of it steers anything.
 */
@Component
public final class JmsQueueReader {
  private final int limit;

  JmsQueueReader(Setup setup) {
    this.limit = setup.settings().maxMessageBytes();
  }

  /** An object message is never unpacked, since that would run code of the sender's choice. */
  public V2Input read(Message message) throws JMSException {
    if (message instanceof BytesMessage bytes) {
      byte[] body = new byte[(int) Math.min(bytes.getBodyLength(), limit + 1L)];
      bytes.readBytes(body);
      return V2Input.of(BoundedInput.of(body, limit), null);
    }
    if (message instanceof TextMessage text) {
      return V2Input.of(
          BoundedInput.of(requireNonNullElse(text.getText(), "").getBytes(UTF_8), limit), null);
    }
    return new V2Input(
        Bytes.of(""),
        null,
        null,
        new Refusal(Refusal.Kind.MALFORMED, "a JMS message must be text or bytes"));
  }
}
