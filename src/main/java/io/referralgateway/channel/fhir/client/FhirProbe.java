package io.referralgateway.channel.fhir.client;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.HttpCalls;
import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.channel.Probe;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.net.URI;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.UUID;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.apache.http.client.methods.HttpGet;
import org.apache.http.impl.client.CloseableHttpClient;
import org.hl7.fhir.r4.model.CapabilityStatement;

/**
 * Tries a FHIR partner's token endpoint, its servers and its webhook. It asks only for what is
 * about no patient.
 */
public final class FhirProbe {
  private record Answer(int status, String body) {}

  private final Probe probe;
  private final Setup setup;
  private final Partner partner;
  private final PartnerSettings.FhirLink link;
  private final PartnerCredentials credentials;

  public FhirProbe(Probe probe, Setup setup, Partner partner, PartnerSettings.FhirLink link) {
    this.probe = probe;
    this.setup = setup;
    this.partner = partner;
    this.link = link;
    this.credentials = new PartnerCredentials(setup);
  }

  public void run() {
    URI tokenUrl = link.oauth() == null ? null : OAuthTokens.addressOf(link.oauth());
    boolean hasToken =
        tokenUrl == null
            || (reach(tokenUrl)
                && probe.step(
                    tokenUrl,
                    "token",
                    () ->
                        credentials
                            .authorization(partner)
                            .map(given -> "one was given")
                            .orElseThrow()));
    for (URI base :
        Stream.of(link.sendTo(), link.readFrom()).filter(Objects::nonNull).distinct().toList()) {
      if (reach(base) && hasToken && probe.step(base, "token", () -> tryToken(base))) {
        probe.step(base, "capabilities", () -> capabilities(base));
      }
    }
    Optional.ofNullable(link.notifyUrl()).ifPresent(this::reach);
  }

  @CanIgnoreReturnValue
  private boolean reach(URI address) {
    return probe.reach(address, setup.tls(), partner);
  }

  /**
   * A server's capabilities are often open to all, so this searches for a Task that cannot exist.
   * One that takes only messages need allow no search.
   */
  private String tryToken(URI base) throws IOException {
    int status = get(base, "Task?_id=" + UUID.randomUUID()).status();
    if (status == 401 || status == 407 || (status == 403 && link.exchange().writesToItsServer())) {
      throw DeliveryFailure.answered(status, "", Duration.ZERO);
    }
    return status != 200
        ? "not known, since the server allows no search for Tasks (HTTP " + status + ")"
        : credentials.authorization(partner).isPresent()
            ? "the server takes it"
            : "none is set, and the server asks for none";
  }

  private String capabilities(URI base) throws IOException {
    Answer answer = get(base, "metadata");
    if (answer.status() != 200) {
      throw DeliveryFailure.answered(
          answer.status(),
          "a FHIR server answers GET metadata; check that this is its base address",
          Duration.ZERO);
    }
    CapabilityStatement statement =
        PartnerHttp.resource(answer.body())
            .filter(CapabilityStatement.class::isInstance)
            .map(CapabilityStatement.class::cast)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.INVALID_VALUE,
                        "the answer to GET metadata is no CapabilityStatement; check that this is"
                            + " the base address of a FHIR server"));
    String version = Fhir.text(statement.getFhirVersionElement());
    Refusal.requireValid(
        version.isEmpty() || version.startsWith("4.0"),
        "the server speaks FHIR " + version + ", and the guides are for 4.0");
    List<CapabilityStatement.CapabilityStatementRestComponent> rests = statement.getRest();
    boolean declared =
        switch (link.exchange()) {
          case MESSAGE ->
              statement.hasMessaging()
                  || rests.stream()
                      .flatMap(rest -> rest.getOperation().stream())
                      .anyMatch(
                          operation ->
                              Fhir.text(operation.getNameElement()).endsWith("process-message"));
          case TASK ->
              rests.stream()
                  .flatMap(rest -> rest.getResource().stream())
                  .filter(resource -> "Task".equals(resource.getType()))
                  .flatMap(resource -> resource.getInteraction().stream())
                  .anyMatch(
                      each -> each.getCode() == CapabilityStatement.TypeRestfulInteraction.CREATE);
          case TRANSACTION, HOSTED ->
              rests.stream()
                  .flatMap(rest -> rest.getInteraction().stream())
                  .anyMatch(
                      each ->
                          each.getCode()
                              == CapabilityStatement.SystemRestfulInteraction.TRANSACTION);
        };
    String needed =
        switch (link.exchange()) {
          case MESSAGE -> "$process-message";
          case TASK -> "POST Task";
          case TRANSACTION, HOSTED -> "transactions";
        };
    // Many servers do more than they declare, so that is no failure.
    return "FHIR R4"
        + (!base.equals(link.sendTo())
            ? ""
            : declared
                ? ", with " + needed
                : ", but it does not declare " + needed + "; check fhir.exchange");
  }

  private Answer get(URI base, String path) throws IOException {
    HttpGet request = new HttpGet(StringUtils.stripEnd(base.toString(), "/") + "/" + path);
    request.setHeader("Accept", "application/fhir+json");
    credentials
        .authorization(partner)
        .ifPresent(value -> request.setHeader("Authorization", value));
    try (CloseableHttpClient client =
        HttpCalls.client(setup, partner.credentials().sslBundle()).build()) {
      return Deadline.within(
          setup.settings(),
          0,
          request::abort,
          unused ->
              client.execute(
                  request,
                  response ->
                      new Answer(
                          response.getStatusLine().getStatusCode(),
                          PartnerHttp.body(response, setup.settings().maxMessageBytes()))));
    }
  }
}
