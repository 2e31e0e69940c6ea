package io.referralgateway.delivery;

import static java.util.Objects.requireNonNull;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestFormatParamStyleEnum;
import ca.uhn.fhir.rest.client.apache.ApacheRestfulClientFactory;
import ca.uhn.fhir.rest.client.api.IGenericClient;
import ca.uhn.fhir.rest.client.api.ServerValidationModeEnum;
import ca.uhn.fhir.rest.client.interceptor.BearerTokenAuthInterceptor;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Fhir;
import java.io.IOException;
import java.time.Duration;
import org.apache.http.HttpResponse;
import org.apache.http.client.config.RequestConfig;
import org.apache.http.entity.BufferedHttpEntity;
import org.apache.http.impl.client.HttpClients;
import org.apache.http.protocol.HttpContext;

/** Builds the client that camel-fhir sends with, one for each partner, with its own connections. */
public final class FhirClients {
  private static final int CONNECTIONS = 8;

  /** Shorter than any common server's, so that a request does not meet a closing connection. */
  private static final int IDLE_MILLIS = 2000;

  private FhirClients() {}

  public static IGenericClient create(PartnerSettings.FhirLink link, Duration timeout) {
    int millis = Math.toIntExact(timeout.toMillis());
    ApacheRestfulClientFactory factory = new ApacheRestfulClientFactory(Fhir.context());
    factory.setServerValidationMode(ServerValidationModeEnum.NEVER);
    factory.setHttpClient(
        HttpClients.custom()
            .setDefaultRequestConfig(
                RequestConfig.custom()
                    .setConnectTimeout(millis)
                    .setConnectionRequestTimeout(millis)
                    .setSocketTimeout(millis)
                    .build())
            .setMaxConnPerRoute(CONNECTIONS)
            .setKeepAliveStrategy((response, context) -> IDLE_MILLIS)
            // Patient data goes to the configured address only, and the dispatcher does the
            // retries.
            .disableRedirectHandling()
            .disableAutomaticRetries()
            .disableCookieManagement()
            .addInterceptorLast(FhirClients::emptyMeansNoContent)
            .build());
    IGenericClient client = factory.newGenericClient(requireNonNull(link.sendTo()).toString());
    client.setEncoding(EncodingEnum.JSON);
    client.setFormatParamStyle(RequestFormatParamStyleEnum.NONE);
    if (link.sendToken() != null) {
      client.registerInterceptor(new BearerTokenAuthInterceptor(link.sendToken().reveal()));
    }
    return client;
  }

  /** Many recipients answer 200 or 202 with no body, which HAPI accepts only as 204. */
  private static void emptyMeansNoContent(HttpResponse response, HttpContext context)
      throws IOException {
    if (response.getStatusLine().getStatusCode() / 100 == 2 && response.getEntity() != null) {
      response.setEntity(new BufferedHttpEntity(response.getEntity()));
      if (response.getEntity().getContentLength() == 0) {
        response.setStatusCode(204);
      }
    }
  }
}
