package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.partner.Partner;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.BoundedInput;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import org.apache.camel.ProducerTemplate;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** HL7 v2 in the body of a POST. The token says who sends, and the answer is in HL7's own terms. */
@RestController
@ConditionalOnWebApplication
final class V2OverHttp {
  private final Setup setup;
  private final ProducerTemplate routes;

  V2OverHttp(Setup setup, ProducerTemplate routes) {
    this.setup = setup;
    this.routes = routes;
  }

  @PostMapping("/hl7v2")
  ResponseEntity<byte[]> take(HttpServletRequest request) throws IOException {
    Partner partner = setup.directory().byId(request.getUserPrincipal().getName()).orElseThrow();
    V2Input input =
        V2Input.of(
            BoundedInput.read(request.getInputStream(), setup.settings().maxMessageBytes()),
            partner);
    Answer answer = NotStoredException.answerOf(() -> take(input));
    return ResponseEntity.status(answer.status())
        .header("Content-Type", "x-application/hl7-v2+er7")
        .body(answer.body().array());
  }

  private Answer take(V2Input input) {
    V2BatchResult outcome =
        requireNonNull(routes.requestBody("direct:hl7v2-intake", input, V2BatchResult.class));
    return new Answer(
        input.fault() != null ? 413 : outcome.refusals().isEmpty() ? 200 : 422, outcome.answer());
  }
}
