package io.referralgateway.channel.fhir;

import io.referralgateway.channel.DeliveryRoutes;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.store.hosted.HostedIndex;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.ThreadPoolProfileBuilder;
import org.springframework.stereotype.Component;

/** Starts a poll for each partner that keeps its Tasks on its own server. The API is a servlet. */
@Component
final class FhirStartup implements ProtocolStartup {
  private final CamelContext camel;
  private final RouteTemplates templates;
  private final PartnerDirectory directory;
  private final HostedIndex index;

  FhirStartup(
      CamelContext camel, RouteTemplates templates, PartnerDirectory directory, HostedIndex index) {
    this.camel = camel;
    this.templates = templates;
    this.directory = directory;
    this.index = index;
  }

  @Override
  public void prepare() {
    index.indexMissing();
    // camel-fhir has one pool for all partners. A stalled one must not take another's threads.
    int senders = Math.max(1, directory.all().size()) * DeliveryRoutes.CONSUMERS;
    camel
        .getExecutorServiceManager()
        .registerThreadPoolProfile(
            new ThreadPoolProfileBuilder("CamelFhir")
                .poolSize(senders)
                .maxPoolSize(senders)
                .allowCoreThreadTimeOut(true)
                .build());
  }

  @Override
  public void startReceiving() {
    directory.all().stream()
        .filter(partner -> polls(partner.id()))
        .forEach(partner -> templates.startFor(partner, "poll", Map.of()));
  }

  @Override
  public boolean polls(String source) {
    return directory
        .byId(source)
        .flatMap(Partner::fhir)
        .filter(PartnerSettings.FhirLink::isPolled)
        .isPresent();
  }
}
