package io.referralgateway.delivery;

import static java.util.Objects.requireNonNull;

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
import io.referralgateway.referral.Fhir;
import io.referralgateway.remote.Credentials;
import io.referralgateway.remote.Http;
import org.springframework.stereotype.Component;

/** Builds the clients that camel-fhir sends with. */
@Component
public final class FhirClients {
  private final Credentials credentials;

  /** HAPI takes the HTTP client from the context, so this one is the clients' own. */
  private final FhirContext context = Fhir.newContext();

  FhirClients(Setup setup, Credentials credentials) {
    this.credentials = credentials;
    ApacheRestfulClientFactory factory = new ApacheRestfulClientFactory(context);
    factory.setServerValidationMode(ServerValidationModeEnum.NEVER);
    factory.setHttpClient(
        Http.client(setup.settings())
            .addInterceptorLast(new HttpAnswers(setup.settings().maxMessageBytes()))
            .build());
    context.setRestfulClientFactory(factory);
  }

  public IGenericClient create(Partner partner) {
    IGenericClient client =
        context.newRestfulGenericClient(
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
