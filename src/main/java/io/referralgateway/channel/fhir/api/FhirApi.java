package io.referralgateway.channel.fhir.api;

import ca.uhn.fhir.rest.api.EncodingEnum;
import ca.uhn.fhir.rest.api.RequestTypeEnum;
import ca.uhn.fhir.rest.api.server.RequestDetails;
import ca.uhn.fhir.rest.server.HardcodedServerAddressStrategy;
import ca.uhn.fhir.rest.server.RestfulServer;
import ca.uhn.fhir.rest.server.servlet.ServletRequestDetails;
import io.referralgateway.channel.fhir.HostedConsent;
import io.referralgateway.channel.fhir.HostedReports;
import io.referralgateway.channel.fhir.PartnerTaskFetcher;
import io.referralgateway.channel.fhir.Subscriptions;
import io.referralgateway.config.Setup;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.SupportedResourceTypes;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.directory.ListingStore;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.patient.DisclosureStore;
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
import org.hl7.fhir.r4.model.Procedure;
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
      Stream.concat(
              SupportedResourceTypes.TYPES.stream().map(Enum::name),
              // No referral has the last two, but Gravity has a source answer searches for them.
              Stream.of("Binary", "Subscription", "Group", "Questionnaire"))
          .collect(Collectors.toUnmodifiableSet());

  /** What a recipient may create, to link from its Task. */
  private static final List<Class<? extends Resource>> REPORTS =
      List.of(
          DiagnosticReport.class,
          DocumentReference.class,
          Observation.class,
          Procedure.class,
          Bundle.class);

  @Bean
  ServletRegistrationBean<RestfulServer> fhirServlet(
      Setup setup,
      HostedStore hosted,
      ProducerTemplate routes,
      HostedReports reports,
      PartnerTaskFetcher fetcher,
      Subscriptions subscriptions,
      ListingStore listings,
      ListingFinder finder,
      HostedConsent consent,
      DisclosureStore disclosures) {
    String base = setup.settings().fhirBase().orElseThrow();
    RestfulServer server =
        new RestfulServer(Fhir.context()) {
          /** R4's rest-hook sends a payload as an update, with its endpoint for the base. */
          @Override
          public void populateRequestDetailsFromRequestPath(RequestDetails request, String path) {
            boolean notifies =
                request.getRequestType() == RequestTypeEnum.PUT
                    && path.matches("(\\$|%24)notify/Task/[^/]+");
            if (notifies) {
              request.setRequestType(RequestTypeEnum.POST);
            }
            super.populateRequestDetailsFromRequestPath(request, notifies ? "$notify" : path);
          }

          @Override
          protected ServletRequestDetails newRequestDetails(
              RequestTypeEnum type, HttpServletRequest request, HttpServletResponse response) {
            ServletRequestDetails details =
                new SizeLimitedRequest(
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
    IntakeAdapter intake = new IntakeAdapter(setup.directory(), routes);
    HostedResourceReader reader =
        new HostedResourceReader(hosted, new DirectoryResources(listings, finder, base), base);
    for (String name : SERVED) {
      Class<? extends Resource> type =
          Fhir.context()
              .getResourceDefinition(name)
              .getImplementingClass()
              .asSubclass(Resource.class);
      server.registerProvider(new ReadProvider(type, reader));
      if (type != Binary.class) {
        server.registerProvider(new SearchProvider(type, reader));
      }
    }
    Map<String, ReportProvider> reportWrites =
        REPORTS.stream()
            .collect(
                Collectors.toMap(
                    Class::getSimpleName,
                    type -> new ReportProvider(type, intake, reader, reports)));
    TaskProvider taskWrites = new TaskProvider(intake, reader);
    TaskHistoryProvider history = new TaskHistoryProvider(reader);
    server.registerProviders(reportWrites.values());
    server.registerProviders(
        taskWrites,
        history,
        new BinaryProvider(intake, reports),
        new SubscriptionProvider(intake, reader, subscriptions),
        new PostedBundleProvider(
            intake, new BatchProcessor(reader, taskWrites, reportWrites), fetcher));
    server.registerInterceptor(history);
    server.registerInterceptor(new CapabilityStatementInterceptor());
    server.registerInterceptor(new ErrorInterceptor(intake));
    server.registerInterceptor(new ReadAudit(hosted, consent, disclosures));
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
