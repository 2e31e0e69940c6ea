package io.referralgateway.app.server;

import io.referralgateway.channel.DeliveryRoutes;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DueDeliverySweep;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.Map;
import org.apache.camel.CamelContext;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ApplicationArguments;
import org.springframework.boot.ApplicationRunner;
import org.springframework.stereotype.Component;

/**
 * Starts the routes that depend on the configuration, from the templates in routes/. Spring Boot
 * reports readiness only once this has returned.
 */
@Component
final class Startup implements ApplicationRunner {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.server.Startup");

  private final CamelContext camel;
  private final Setup setup;
  private final List<ProtocolStartup> protocols;
  private final RouteTemplates templates;
  private final DeliveryRoutes deliveries;
  private final DueDeliverySweep sweep;
  private final PollRecorder polls;
  private final PartnerFormatChanges formatChanges;
  private final GuideValidators validators;

  Startup(
      CamelContext camel,
      Setup setup,
      List<ProtocolStartup> protocols,
      RouteTemplates templates,
      DeliveryRoutes deliveries,
      DueDeliverySweep sweep,
      PollRecorder polls,
      PartnerFormatChanges formatChanges,
      GuideValidators validators) {
    this.camel = camel;
    this.setup = setup;
    this.protocols = protocols;
    this.templates = templates;
    this.deliveries = deliveries;
    this.sweep = sweep;
    this.polls = polls;
    this.formatChanges = formatChanges;
    this.validators = validators;
  }

  @Override
  public void run(ApplicationArguments arguments) {
    protocols.forEach(ProtocolStartup::prepare);
    setup.directory().all().forEach(formatChanges::applyTo);
    polls.forgetAllBut(source -> protocols.stream().anyMatch(protocol -> protocol.polls(source)));
    sweep.recover();
    RouteLoader.startSiteRoutes(camel, setup);
    setup.directory().all().forEach(deliveries::start);
    startTimers();
    protocols.forEach(ProtocolStartup::startReceiving);
    setup
        .directory()
        .all()
        .forEach(partner -> protocols.forEach(protocol -> protocol.startReceivingFrom(partner)));
    templates.start("watch", "config-watch", Map.of("bean", "configReloader"));
    validators.warmUp(setup.directory()).join();
    logReady(setup.settings());
  }

  private void startTimers() {
    templates.start("node", Map.of());
    templates.start("sweep", Map.of());
    templates.start("upkeep", "alerts", Map.of("bean", "alertSender", "method", "send"));
    templates.start(
        "upkeep", "control-ids", Map.of("bean", "messageStore", "method", "indexOlder"));
    templates.start("upkeep", "reminders", Map.of("bean", "staffReminders", "method", "mail"));
    templates.start(
        "upkeep", "sessions", Map.of("bean", "sessionStore", "method", "removeExpired"));
    templates.start("upkeep", "retention", Map.of("bean", "retention", "method", "apply"));
    if (setup.settings().mappingsDir() != null) {
      templates.start("watch", "mapping-watch", Map.of("bean", "mappingReloader"));
    }
  }

  private static void logReady(Settings settings) {
    DirectSettings direct = settings.direct();
    LOG.info(
        "Ready. MLLP: {}. Console and FHIR API: {}. Direct: {}. Data: {}",
        settings.mllp().listen() == null ? "off" : settings.mllp().listen(),
        settings.http().listen() == null ? "off" : settings.baseUrl().orElseThrow(),
        Texts.first(
            Texts.join(
                ", ", direct.address(DirectLink.Via.HISP), direct.address(DirectLink.Via.ENDPOINT)),
            "off"),
        settings.dataFolder());
  }
}
