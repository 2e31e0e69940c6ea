package io.referralgateway.channel.plain;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.common.hash.Hashing;
import io.referralgateway.channel.PartnerCalls;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.JsonLink;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.io.InputStream;
import java.time.Instant;
import java.util.Base64;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.entity.ContentType;
import org.springframework.stereotype.Component;

/**
 * Posts a delivery to a partner's webhook, signed as the Standard Webhooks specification has it.
 */
@Component
public final class SignedWebhook {
  private static final int QUOTED_BYTES = 2000;

  private final PartnerCalls calls;
  private final PlainOutbox outbox;

  SignedWebhook(PartnerCalls calls, PlainOutbox outbox) {
    this.calls = calls;
    this.outbox = outbox;
  }

  public void post(@Variable("attempt") DeliveryAttempt attempt, @Body byte[] payload)
      throws IOException {
    outbox.allowAnswers(attempt.delivery());
    JsonLink link = attempt.partner().json().orElseThrow();
    String id = attempt.delivery().id();
    String timestamp = String.valueOf(Instant.now().getEpochSecond());
    byte[] signature =
        Hashing.hmacSha256(link.signingKey())
            .newHasher()
            .putString(id + "." + timestamp + ".", UTF_8)
            .putBytes(payload)
            .hash()
            .asBytes();
    HttpPost request = new HttpPost(requireNonNull(link.sendTo()).reveal());
    request.setHeader("webhook-id", id);
    request.setHeader("webhook-timestamp", timestamp);
    request.setHeader("webhook-signature", "v1," + Base64.getEncoder().encodeToString(signature));
    request.setEntity(new ByteArrayEntity(payload, ContentType.create("application/json")));
    try (PartnerCalls.Response response = calls.call(attempt.partner(), request);
        InputStream body = response.body().open()) {
      if (response.status() / 100 == 2) {
        return;
      }
      String said = Texts.typed(Texts.decode(body.readNBytes(QUOTED_BYTES)));
      throw response.status() == 401
          ? new DeliveryFailure(
              DeliveryFailure.Consequence.HOLD,
              "the partner answered HTTP 401 at "
                  + attempt.address()
                  + "; check that it has the same json.secret",
              said)
          : DeliveryFailure.answered(response.status(), said, response.pause());
    }
  }
}
