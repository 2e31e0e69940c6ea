package io.referralgateway.channel.site;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.channel.RouteFailureLog;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.text.BoundedInput;
import jakarta.servlet.http.HttpServletRequest;
import java.io.IOException;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangePattern;
import org.apache.camel.Message;
import org.apache.camel.ProducerTemplate;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.http.ResponseEntity;
import org.springframework.web.bind.annotation.PathVariable;
import org.springframework.web.bind.annotation.PostMapping;
import org.springframework.web.bind.annotation.RestController;

/**
 * Hands a partner's POST to the site's route that listens under that name. Of the request, only its
 * body, its Content-Type and its query reach the route, so no header steers it.
 */
@RestController
@ConditionalOnWebApplication
final class SiteRouteListener {
  private final Setup setup;
  private final ProducerTemplate routes;
  private final RouteFailureLog failures;

  SiteRouteListener(Setup setup, ProducerTemplate routes, RouteFailureLog failures) {
    this.setup = setup;
    this.routes = routes;
    this.failures = failures;
  }

  @PostMapping("/routes/{name}")
  ResponseEntity<byte[]> take(@PathVariable String name, HttpServletRequest request)
      throws IOException {
    String start = "direct://gateway-http-" + name;
    if (routes.getCamelContext().getRoutes().stream()
        .noneMatch(route -> route.getEndpoint().getEndpointBaseUri().equals(start))) {
      return refusal(404, "No route listens at this address.");
    }
    BoundedInput input =
        BoundedInput.read(request.getInputStream(), setup.settings().maxMessageBytes());
    if (input.fault() != null) {
      return refusal(413, input.fault().text());
    }
    Exchange result =
        routes.send(
            start,
            exchange -> {
              exchange.setPattern(ExchangePattern.InOut);
              exchange.setVariable("gatewayPartner", request.getUserPrincipal().getName());
              exchange.setVariable(
                  "gatewayContentType", requireNonNullElse(request.getContentType(), ""));
              exchange.setVariable(
                  "gatewayQuery", requireNonNullElse(request.getQueryString(), ""));
              exchange.getMessage().setBody(input.body().array());
            });
    Exception failure = result.getException();
    if (failure != null) {
      failures.log("gateway-http-" + name, failure);
      return NotStoredException.in(failure).isPresent()
          ? refusal(503, "The gateway could not store the message; send it again.")
          : refusal(500, "The route failed: " + Throwables.getRootCause(failure).getMessage());
    }
    Message answer = result.getMessage();
    return ResponseEntity.status(
            requireNonNullElse(
                result.getVariable("gatewayStatus", Integer.class),
                Boolean.FALSE.equals(result.getVariable("gatewayTaken")) ? 422 : 200))
        .header(
            "Content-Type",
            requireNonNullElse(
                answer.getHeader(Exchange.CONTENT_TYPE, String.class), "application/octet-stream"))
        .body(requireNonNullElse(answer.getBody(byte[].class), new byte[0]));
  }

  private static ResponseEntity<byte[]> refusal(int status, String text) {
    return ResponseEntity.status(status)
        .header("Content-Type", "text/plain;charset=utf-8")
        .body(text.getBytes(UTF_8));
  }
}
