package io.referralgateway.channel.fhir;

import io.referralgateway.channel.DeliveryRoutes;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.SetupChanged;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.store.hosted.HostedIndex;
import java.util.Map;
import java.util.concurrent.ThreadPoolExecutor;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.ThreadPoolProfileBuilder;
import org.apache.camel.component.fhir.FhirEndpoint;
import org.apache.camel.util.concurrent.SizedScheduledExecutorService;
import org.springframework.context.event.EventListener;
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
    sizePool();
  }

  /** camel-fhir has one pool for all partners. A stalled one must not take another's threads. */
  @EventListener(SetupChanged.class)
  void sizePool() {
    int senders = Math.max(1, directory.all().size()) * DeliveryRoutes.CONSUMERS;
    camel
        .getExecutorServiceManager()
        .registerThreadPoolProfile(
            new ThreadPoolProfileBuilder("CamelFhir")
                .poolSize(senders)
                .maxPoolSize(senders)
                .allowCoreThreadTimeOut(true)
                .build());
    camel.getEndpoints().stream()
        .filter(FhirEndpoint.class::isInstance)
        .findFirst()
        .map(endpoint -> ((FhirEndpoint) endpoint).getExecutorService())
        .map(
            pool ->
                pool instanceof SizedScheduledExecutorService sized
                    ? sized.getScheduledThreadPoolExecutor()
                    : (ThreadPoolExecutor) pool)
        .filter(pool -> pool.getCorePoolSize() < senders)
        .ifPresent(pool -> pool.setCorePoolSize(senders));
  }

  @Override
  public void startReceivingFrom(Partner partner) {
    if (polls(partner.id())) {
      templates.startFor(partner, "poll", Map.of());
    }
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
