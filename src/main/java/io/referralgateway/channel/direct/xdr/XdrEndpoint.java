package io.referralgateway.channel.direct.xdr;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.direct.xdr.RegistryResponse;
import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.BoundedInput;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.util.Objects;
import java.util.Optional;
import org.apache.camel.Exchange;
import org.apache.camel.ProducerTemplate;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/** XDR in the body of a POST. A client certificate or a token says who calls. */
@RestController
@ConditionalOnWebApplication
final class XdrEndpoint {
  private final Setup setup;
  private final ProducerTemplate routes;

  XdrEndpoint(Setup setup, ProducerTemplate routes) {
    this.setup = setup;
    this.routes = routes;
  }

  @PostMapping("/xdr")
  void take(HttpServletRequest request, HttpServletResponse response) throws IOException {
    Partner caller = setup.directory().byId(request.getUserPrincipal().getName()).orElseThrow();
    BoundedInput body =
        BoundedInput.read(request.getInputStream(), setup.settings().maxMessageBytes());
    SoapEntity entity =
        new SoapEntity(Objects.toString(request.getHeader("Content-Type"), ""), body.body());
    Exchange result =
        routes.send(
            "direct:xdr-intake",
            exchange -> exchange.getMessage().setBody(new XdrInput(entity, caller, body.fault())));
    String requestId =
        Optional.ofNullable(result.getVariable("submission", XdrSubmission.class))
            .map(XdrSubmission::requestId)
            .orElse("");
    Exception failure = result.getException();
    if (failure != null) {
      Answer answer =
          NotStoredException.in(failure)
              .orElseThrow(() -> new IllegalStateException(failure))
              .answer();
      answer(
          response,
          answer.status(),
          RegistryResponse.wrap(answer.body(), requestId, entity.isMtom()));
      return;
    }
    CommitResult committed = requireNonNull(result.getMessage().getBody(CommitResult.class));
    Refusal refusal = committed.refusal();
    if (refusal != null && (body.fault() != null || RegistryResponse.isFault(refusal))) {
      answer(
          response,
          body.fault() != null ? 413 : refusal.field().equals("mustUnderstand") ? 500 : 400,
          RegistryResponse.fault(refusal, requestId));
    } else {
      answer(
          response,
          200,
          RegistryResponse.wrap(committed.answer().body(), requestId, entity.isMtom()));
    }
  }

  private static void answer(HttpServletResponse response, int status, SoapEntity entity)
      throws IOException {
    response.setStatus(status);
    response.setContentType(entity.contentType());
    response.setContentLength(entity.body().array().length);
    response.getOutputStream().write(entity.body().array());
  }
}
