package io.referralgateway.api;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestTypeEnum;
import ca.uhn.fhir.rest.server.HardcodedServerAddressStrategy;
import ca.uhn.fhir.rest.server.RestfulServer;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.Fhir;
import io.referralgateway.store.HostedStore;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.AllergyIntolerance;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.Condition;
import org.hl7.fhir.r4.model.Coverage;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Location;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Organization;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Practitioner;
import org.hl7.fhir.r4.model.PractitionerRole;
import org.hl7.fhir.r4.model.RelatedPerson;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.hl7.fhir.r4.model.Task;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Puts the FHIR server together. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class FhirApi {
  /** Every type that a Task can lead to. */
  private static final List<Class<? extends Resource>> READABLE =
      List.of(
          Task.class,
          ServiceRequest.class,
          Patient.class,
          Practitioner.class,
          PractitionerRole.class,
          Organization.class,
          Location.class,
          Condition.class,
          Observation.class,
          AllergyIntolerance.class,
          DocumentReference.class,
          Coverage.class,
          RelatedPerson.class,
          Bundle.class);

  @Bean
  ServletRegistrationBean<RestfulServer> fhirServlet(
      Setup setup, HostedStore hosted, ProducerTemplate routes) {
    String base = setup.settings().fhirBase().orElseThrow();
    RestfulServer server =
        new RestfulServer(Fhir.context()) {
          @Override
          protected ServletRequestDetails newRequestDetails(
              RequestTypeEnum type, HttpServletRequest request, HttpServletResponse response) {
            ServletRequestDetails details =
                new LimitedRequest(getInterceptorService(), setup.settings().maxMessageBytes());
            details.setServer(this);
            details.setRequestType(type);
            details.setServletRequest(request);
            details.setServletResponse(response);
            return details;
          }
        };
    Calls calls = new Calls(setup.directory(), routes);
    READABLE.forEach(type -> server.registerProvider(new HostedReads(type, hosted)));
    server.registerProviders(new TaskSearch(hosted, base), new Writes(calls));
    server.registerInterceptor(new Errors(calls));
    server.setServerAddressStrategy(new HardcodedServerAddressStrategy(base));
    server.setDefaultResponseEncoding(EncodingEnum.JSON);

    server.setServerName("Referral Gateway");
    server.setImplementationDescription("Referral Gateway");
    ServletRegistrationBean<RestfulServer> registration =
        new ServletRegistrationBean<>(server, "/fhir/*");
    registration.setLoadOnStartup(1);
    return registration;
  }
}
