package io.referralgateway.delivery;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.context.FhirContext;
import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestFormatParamStyleEnum;
import ca.uhn.fhir.rest.client.apache.ApacheRestfulClientFactory;
import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.client.api.ServerValidationModeEnum;
import ca.uhn.fhir.rest.client.interceptor.BearerTokenAuthInterceptor;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Fhir;
import org.apache.http.client.config.RequestConfig;
import org.apache.http.impl.client.HttpClients;
import org.springframework.stereotype.Component;

/** Builds the clients that camel-fhir sends with. */
@Component
public final class FhirClients {
  /** Shorter than any common server's, so that a request does not meet a closing connection. */
  private static final int IDLE_MILLIS = 2000;

  /** HAPI takes the HTTP client from the context, so this one is the clients' own. */
  private final FhirContext context = Fhir.newContext();

  FhirClients(Setup setup) {
    int millis = Math.toIntExact(setup.settings().delivery().timeout().toMillis());
    ApacheRestfulClientFactory factory = new ApacheRestfulClientFactory(context);
    factory.setServerValidationMode(ServerValidationModeEnum.NEVER);
    factory.setHttpClient(
        HttpClients.custom()
            .setDefaultRequestConfig(
                RequestConfig.custom().setConnectTimeout(millis).setSocketTimeout(millis).build())
            // Each partner's consumers bound its connections. A limit here would let one block
            // another.
            .setMaxConnTotal(Integer.MAX_VALUE)
            .setMaxConnPerRoute(Integer.MAX_VALUE)
            .setKeepAliveStrategy((response, unused) -> IDLE_MILLIS)
            // Patient data goes to the configured address only, and the dispatcher does the
            // retries.
            .disableRedirectHandling()
            .disableAutomaticRetries()
            .disableCookieManagement()
            .addInterceptorLast(new HttpAnswers(setup.settings().maxMessageBytes()))
            .build());
    context.setRestfulClientFactory(factory);
  }

  public IGenericClient create(PartnerSettings.FhirLink link) {
    IGenericClient client =
        context.newRestfulGenericClient(requireNonNull(link.sendTo()).toString());
    client.setEncoding(EncodingEnum.JSON);
    client.setFormatParamStyle(RequestFormatParamStyleEnum.NONE);
    if (link.sendToken() != null) {
      client.registerInterceptor(new BearerTokenAuthInterceptor(link.sendToken().reveal()));
    }
    return client;
  }
}
