package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.folder.FileIntake;
import io.referralgateway.referral.diagnostics.Refusal;
import java.util.Optional;
import org.apache.camel.ProducerTemplate;
import org.springframework.core.Ordered;
import org.springframework.core.annotation.Order;
import org.springframework.stereotype.Component;

/** Takes each file that no other format knows, and so names what is wrong with it. */
@Component
@Order(Ordered.LOWEST_PRECEDENCE)
final class V2Files implements FileIntake {
  private final ProducerTemplate routes;

  V2Files(ProducerTemplate routes) {
    this.routes = routes;
  }

  /** A document that waits for a person is not refused. */
  @Override
  public Optional<Taken> take(Arrived file) {
    V2BatchResult outcome =
        requireNonNull(
            routes.requestBody(
                "direct:hl7v2-intake",
                V2Input.of(file.input(), file.partner()).inFile(file.name()),
                V2BatchResult.class));
    return Optional.of(
        new Taken(
            outcome.refusals().stream()
                .filter(refusal -> refusal.kind() != Refusal.Kind.UNSTRUCTURED)
                .map(Refusal::text)
                .toList(),
            null));
  }
}
