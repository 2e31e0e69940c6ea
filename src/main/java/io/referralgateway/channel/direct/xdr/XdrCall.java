package io.referralgateway.channel.direct.xdr;

import io.referralgateway.channel.HttpCalls;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.format.direct.xdr.RegistryResponse;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.BoundedInput;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import org.apache.http.HttpEntity;
import org.apache.http.HttpResponse;
import org.apache.http.client.methods.HttpPost;
import org.apache.http.entity.ByteArrayEntity;
import org.apache.http.impl.client.CloseableHttpClient;

/** What a partner's XDR service has answered to one request. */
record XdrCall(int status, Duration pause, Optional<RegistryResponse> response) {
  static XdrCall post(Setup setup, Partner partner, URI address, SoapEntity entity)
      throws IOException {
    HttpPost request = new HttpPost(address);
    request.setHeader("Content-Type", entity.contentType());
    request.setEntity(new ByteArrayEntity(entity.body().array()));
    try (CloseableHttpClient client =
        HttpCalls.client(setup, partner.credentials().sslBundle()).build()) {
      return Deadline.within(
          setup.settings(),
          entity.body().array().length,
          request::abort,
          unused -> client.execute(request, answer -> of(answer, setup.settings())));
    }
  }

  private static XdrCall of(HttpResponse answer, Settings settings) throws IOException {
    HttpEntity body = answer.getEntity();
    return new XdrCall(
        answer.getStatusLine().getStatusCode(),
        HttpCalls.pause(answer),
        body == null || body.getContentType() == null
            ? Optional.empty()
            : RegistryResponse.read(
                new SoapEntity(
                    body.getContentType().getValue(),
                    BoundedInput.read(body.getContent(), settings.maxMessageBytes()).body()),
                settings.limits().structure()));
  }

  /** Why an answer that is no SOAP fails. */
  DeliveryFailure withoutResponse() {
    if (status == 401 || status == 403) {
      return new DeliveryFailure(
          DeliveryFailure.Consequence.HOLD,
          "the partner answered HTTP "
              + status
              + ", so it does not take the certificate of its ssl-bundle");
    }
    return status / 100 == 2
        ? new DeliveryFailure(
            DeliveryFailure.Consequence.RETRY_UNKNOWN,
            "the answer is no RegistryResponse; check direct.send-to")
        : DeliveryFailure.answered(status, "", pause);
  }
}
