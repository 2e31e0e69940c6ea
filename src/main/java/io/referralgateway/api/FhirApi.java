package io.referralgateway.api;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestTypeEnum;
import ca.uhn.fhir.rest.server.HardcodedServerAddressStrategy;
import ca.uhn.fhir.rest.server.RestfulServer;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.config.Setup;
import io.referralgateway.intake.Reports;
import io.referralgateway.intake.TaskWatch;
import io.referralgateway.referral.Carried;
import io.referralgateway.referral.Fhir;
import io.referralgateway.store.AuditTrail;
import io.referralgateway.store.HostedStore;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.Bundle;
import org.hl7.fhir.r4.model.DiagnosticReport;
import org.hl7.fhir.r4.model.DocumentReference;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.web.servlet.ServletRegistrationBean;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** Puts the FHIR server together. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class FhirApi {
  /** What a recipient may create, to link from its Task. */
  private static final List<Class<? extends Resource>> REPORTS =
      List.of(DiagnosticReport.class, DocumentReference.class, Observation.class, Bundle.class);

  @Bean
  ServletRegistrationBean<RestfulServer> fhirServlet(
      Setup setup,
      HostedStore hosted,
      ProducerTemplate routes,
      Reports reports,
      TaskWatch watch,
      AuditTrail audit) {
    String base = setup.settings().fhirBase().orElseThrow();
    RestfulServer server =
        new RestfulServer(Fhir.context()) {
          @Override
          protected ServletRequestDetails newRequestDetails(
              RequestTypeEnum type, HttpServletRequest request, HttpServletResponse response) {
            ServletRequestDetails details =
                new LimitedRequest(
                    getInterceptorService(),
                    setup.settings().maxMessageBytes(),
                    setup.settings().limits().structure());
            details.setServer(this);
            details.setRequestType(type);
            details.setServletRequest(request);
            details.setServletResponse(response);
            return details;
          }
        };
    Calls calls = new Calls(setup.directory(), routes);
    Carried.TYPES.forEach(
        type ->
            server.registerProvider(
                new HostedReads(
                    Fhir.context()
                        .getResourceDefinition(type.name())
                        .getImplementingClass()
                        .asSubclass(Resource.class),
                    hosted)));
    REPORTS.forEach(type -> server.registerProvider(new ReportWrites(type, calls, reports)));
    server.registerProviders(
        new TaskSearch(hosted, base), new Searches(hosted, base), new Writes(calls, hosted, watch));
    server.registerInterceptor(new Capabilities());
    server.registerInterceptor(new Errors(calls));
    server.registerInterceptor(new ReadAudit(hosted, audit));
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
