package io.referralgateway.channel.fhir.client;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestFormatParamStyleEnum;
import ca.uhn.fhir.rest.client.apache.ApacheRestfulClientFactory;
import ca.uhn.fhir.rest.client.api.IClientInterceptor;
import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.client.api.IHttpRequest;
import ca.uhn.fhir.rest.client.api.IHttpResponse;
import ca.uhn.fhir.rest.client.api.ServerValidationModeEnum;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.content.Fhir;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Builds the clients that camel-fhir sends with. */
@Component
public final class FhirClients {
  private final PartnerCredentials credentials;

  private final Setup setup;

  /** HAPI takes the HTTP client from the context, so there is one for each SSL bundle. */
  private final Map<String, FhirContext> contexts = new ConcurrentHashMap<>();

  FhirClients(Setup setup, PartnerCredentials credentials) {
    this.credentials = credentials;
    this.setup = setup;
  }

  private FhirContext newContext(@Nullable String bundle) {
    FhirContext context = Fhir.newClientContext();
    ApacheRestfulClientFactory factory = new ApacheRestfulClientFactory(context);
    factory.setServerValidationMode(ServerValidationModeEnum.NEVER);
    factory.setHttpClient(
        PartnerHttp.client(setup, bundle)
            .addInterceptorLast(new HttpResponseCheck(setup.settings().maxMessageBytes()))
            .build());
    context.setRestfulClientFactory(factory);
    return context;
  }

  public IGenericClient create(Partner partner) {
    String bundle = partner.settings().sslBundle();
    IGenericClient client =
        contexts
            .computeIfAbsent(requireNonNullElse(bundle, ""), unused -> newContext(bundle))
            .newRestfulGenericClient(
                requireNonNull(partner.fhir().orElseThrow().sendTo()).toString());
    client.setEncoding(EncodingEnum.JSON);
    client.setFormatParamStyle(RequestFormatParamStyleEnum.NONE);
    client.registerInterceptor(
        new IClientInterceptor() {
          @Override
          public void interceptRequest(IHttpRequest request) {
            credentials
                .authorization(partner)
                .ifPresent(value -> request.addHeader("Authorization", value));
          }

          @Override
          public void interceptResponse(IHttpResponse response) {}
        });
    return client;
  }
}
