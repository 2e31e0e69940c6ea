package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestTypeEnum;
import ca.uhn.fhir.rest.server.HardcodedServerAddressStrategy;
import ca.uhn.fhir.rest.server.RestfulServer;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.channel.fhir.Reports;
import io.referralgateway.channel.fhir.Subscriptions;
import io.referralgateway.channel.fhir.TaskWatch;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.content.Carried;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.security.AuditTrail;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.servlet.http.HttpServletResponse;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.apache.camel.ProducerTemplate;
import org.hl7.fhir.r4.model.Binary;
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
  /** The types that a partner can read. */
  static final Set<String> SERVED =
      Stream.concat(Carried.TYPES.stream().map(Enum::name), Stream.of("Binary", "Subscription"))
          .collect(Collectors.toUnmodifiableSet());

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
      Subscriptions subscriptions,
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
    Reads reads = new Reads(hosted, base);
    for (String name : SERVED) {
      Class<? extends Resource> type =
          Fhir.context()
              .getResourceDefinition(name)
              .getImplementingClass()
              .asSubclass(Resource.class);
      server.registerProvider(new HostedReads(type, reads));
      if (type != Binary.class) {
        server.registerProvider(new HostedSearches(type, reads));
      }
    }
    Map<String, ReportWrites> reportWrites =
        REPORTS.stream()
            .collect(
                Collectors.toMap(
                    Class::getSimpleName, type -> new ReportWrites(type, calls, reads, reports)));
    TaskWrites taskWrites = new TaskWrites(calls, reads);
    TaskHistory history = new TaskHistory(reads);
    server.registerProviders(reportWrites.values());
    server.registerProviders(
        taskWrites,
        history,
        new BinaryWrites(calls, reports),
        new SubscriptionWrites(calls, reads, subscriptions),
        new Writes(calls, new Batch(reads, taskWrites, reportWrites), watch));
    server.registerInterceptor(history);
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
