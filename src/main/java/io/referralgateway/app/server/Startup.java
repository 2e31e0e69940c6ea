package io.referralgateway.app.server;

import io.referralgateway.channel.Polls;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliverySweep;
import io.referralgateway.flow.delivery.DeliveryWorkers;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.operations.directory.DirectoryImport;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.store.patient.PatientBackfill;
import io.referralgateway.text.Texts;
import java.time.Duration;
import java.util.List;
import java.util.Map;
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

  private static final Duration OFTEN = Duration.ofMillis(500);
  private static final Duration UPKEEP = Duration.ofMinutes(1);
  private static final Duration FIRST_UPKEEP = Duration.ofSeconds(10);

  private final SiteRoutes siteRoutes;
  private final Setup setup;
  private final List<ProtocolStartup> protocols;
  private final RouteTemplates templates;
  private final DeliveryWorkers workers;
  private final DeliverySweep sweep;
  private final Polls polls;
  private final PartnerFormatChanges formatChanges;
  private final GuideValidators validators;
  private final Database database;

  Startup(
      SiteRoutes siteRoutes,
      Setup setup,
      List<ProtocolStartup> protocols,
      RouteTemplates templates,
      DeliveryWorkers workers,
      DeliverySweep sweep,
      Polls polls,
      PartnerFormatChanges formatChanges,
      GuideValidators validators,
      Database database) {
    this.database = database;
    this.siteRoutes = siteRoutes;
    this.setup = setup;
    this.protocols = protocols;
    this.templates = templates;
    this.workers = workers;
    this.sweep = sweep;
    this.polls = polls;
    this.formatChanges = formatChanges;
    this.validators = validators;
  }

  @Override
  public void run(ApplicationArguments arguments) {
    PatientBackfill.run(database);
    protocols.forEach(ProtocolStartup::prepare);
    formatChanges.applyToAll(setup.directory().all());
    DirectoryImport.listPartners(database, setup.directory());
    sweep.recover();
    polls.follow();
    siteRoutes.start();
    workers.start();
    startTimers();
    protocols.forEach(ProtocolStartup::startReceiving);
    everyNode("config-watch", "configReloader", "reload", OFTEN);
    validators.warmUp(setup.directory()).join();
    logReady(setup.settings());
  }

  private void startTimers() {
    everyNode("node", "node", "renewLocks", OFTEN);
    everyNode("keys", "keyring", "refresh", OFTEN);
    everyNode("admissions", "directory", "refresh", OFTEN);
    everyNode("look-for-due", "deliveryWorkers", "wake", OFTEN);
    everyNode("kept-connections", "keptConnections", "review", OFTEN);
    everyNode("passed-over", "passedOverCounter", "save", Duration.ofSeconds(5));
    everyNode("alerts", "alertSender", "send", UPKEEP);
    everyNode("validation-sample", "validationSampler", "recheck", Duration.ofMinutes(5));
    onDuty("sweep", "deliverySweep", "sweep", OFTEN);
    onDuty("reencryption", "reencryption", "proceed", OFTEN);
    onDuty("polls", "polls", "beginDue", OFTEN.dividedBy(2));
    onDuty("control-ids", "messageStore", "indexOlder", UPKEEP);
    onDuty("needs", "needBackfill", "proceed", UPKEEP);
    onDuty("reminders", "staffReminders", "mail", UPKEEP);
    onDuty("listing-reminders", "listingReminders", "mail", Duration.ofHours(1));
    onDuty("sessions", "sessionStore", "removeExpired", UPKEEP);
    onDuty("hosted-consent", "hostedConsent", "applyToAll", UPKEEP);
    onDuty("retention", "retention", "apply", UPKEEP);
    if (setup.settings().patientNotices().areOn()) {
      onDuty("patient-notices", "patientNotices", "releaseDue", OFTEN);
    }
    if (setup.settings().mappingsDir() != null) {
      everyNode("mapping-watch", "mappingReloader", "reload", OFTEN);
    }
  }

  private void everyNode(String id, String bean, String method, Duration pause) {
    repeat(id, bean, method, pause, false);
  }

  private void onDuty(String id, String bean, String method, Duration pause) {
    repeat(id, bean, method, pause, true);
  }

  private void repeat(String id, String bean, String method, Duration pause, boolean onDuty) {
    templates.start(
        "repeat",
        id,
        Map.of(
            "bean", bean,
            "method", method,
            "first", pause.equals(UPKEEP) ? FIRST_UPKEEP.toMillis() : 0,
            "pause", pause.toMillis(),
            "everyNode", !onDuty));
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
