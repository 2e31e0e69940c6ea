package io.referralgateway.channel.fhir.client;

import ca.uhn.fhir.parser.DataFormatException;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Texts;
import java.io.IOException;
import java.util.Optional;
import org.apache.http.HttpResponse;
import org.hl7.fhir.r4.model.Resource;

/** Reads what a partner's FHIR server answers. */
public final class PartnerHttp {
  private PartnerHttp() {}

  public static String body(HttpResponse response, int limit) throws IOException {
    return response.getEntity() == null
        ? ""
        : text(BoundedInput.read(response.getEntity().getContent(), limit));
  }

  static String text(BoundedInput body) {
    if (body.fault() != null) {
      throw new PartnerServerFailure("the answer is longer than gateway.max-message-size");
    }
    return Texts.decode(body.body().array()).strip();
  }

  public static Optional<Resource> resource(String body) {
    try {
      return Optional.of(Fhir.parseLeniently(body));
    } catch (DataFormatException notFhir) {
      return Optional.empty();
    }
  }
}
