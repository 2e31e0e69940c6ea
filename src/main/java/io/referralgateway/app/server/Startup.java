package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.channel.direct.SmtpListener;
import io.referralgateway.channel.email.MailServer;
import io.referralgateway.channel.fhir.client.FhirClients;
import io.referralgateway.channel.hl7v2.mllp.TlsEngines;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.ListenAddress;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.Channel;
import io.referralgateway.flow.delivery.DueDeliverySweep;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.store.delivery.DeliveryLane;
import io.referralgateway.store.delivery.PartnerFormatChanges;
import io.referralgateway.store.hosted.HostedIndex;
import io.referralgateway.store.operations.PollStore;
import io.referralgateway.text.Texts;
import java.net.URI;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;
import org.apache.camel.CamelContext;
import org.apache.camel.builder.TemplatedRouteBuilder;
import org.apache.camel.builder.ThreadPoolProfileBuilder;
import org.apache.camel.component.jms.JmsComponent;
import org.apache.camel.component.mail.DefaultAuthenticator;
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

  private static final int FHIR_CONSUMERS = 4;

  private final CamelContext camel;
  private final Setup setup;
  private final DueDeliverySweep sweep;
  private final GuideValidators validators;
  private final FhirClients clients;
  private final SmtpListener smtp;
  private final PollRecorder polls;
  private final PartnerFormatChanges formatChanges;
  private final HostedIndex index;

  Startup(
      CamelContext camel,
      Setup setup,
      DueDeliverySweep sweep,
      GuideValidators validators,
      FhirClients clients,
      SmtpListener smtp,
      PollRecorder polls,
      PartnerFormatChanges formatChanges,
      HostedIndex index) {
    this.index = index;
    this.formatChanges = formatChanges;
    this.polls = polls;
    this.smtp = smtp;
    this.clients = clients;
    this.camel = camel;
    this.setup = setup;
    this.sweep = sweep;
    this.validators = validators;
  }

  @Override
  public void run(ApplicationArguments arguments) {
    index.indexMissing();
    setup.directory().all().forEach(formatChanges::applyTo);
    polls.forgetAllBut(this::isPolled);
    sweep.recover();
    // camel-fhir has one pool for all partners. A stalled one must not take another's threads.
    int senders = Math.max(1, setup.directory().all().size()) * FHIR_CONSUMERS;
    camel
        .getExecutorServiceManager()
        .registerThreadPoolProfile(
            new ThreadPoolProfileBuilder("CamelFhir")
                .poolSize(senders)
                .maxPoolSize(senders)
                .allowCoreThreadTimeOut(true)
                .build());
    Optional.ofNullable(setup.settings().jms()).ifPresent(this::connectSiteBroker);
    RouteLoader.startSiteRoutes(camel, setup);
    setup.directory().all().forEach(this::startPartner);
    startInboxes();
    template("node", "node").add();
    template("sweep", "sweep").add();
    Map.of("alerts", "mail", "retention", "apply")
        .forEach(
            (bean, method) ->
                template("upkeep", bean).parameter("bean", bean).parameter("method", method).add());
    ListenAddress mllp = setup.settings().mllp().listen();
    if (mllp != null) {
      startListener(mllp);
    }
    DirectSettings direct = setup.settings().direct();
    Optional.ofNullable(direct.endpoint()).ifPresent(smtp::start);
    Optional.ofNullable(direct.hisp()).ifPresent(this::startMailbox);
    validators.warmUp(setup.directory()).join();
    LOG.info(
        "Ready. MLLP: {}. Console and FHIR API: {}. Direct: {}. Data: {}",
        mllp == null ? "off" : mllp,
        setup.settings().http().listen() == null ? "off" : setup.settings().baseUrl().orElseThrow(),
        Texts.first(
            Texts.join(
                ", ", direct.address(DirectLink.Via.HISP), direct.address(DirectLink.Via.ENDPOINT)),
            "off"),
        setup.settings().dataFolder());
  }

  private void startPartner(Partner partner) {
    Duration timeout = setup.settings().delivery().timeout();
    Set<Channel> channels = Channel.allOf(partner);
    for (Channel channel : channels) {
      TemplatedRouteBuilder route =
          template(channel.template(), channel.template() + "." + partner.id())
              .parameter("partner", partner.id());
      if (channel == Channel.MLLP) {
        URI address = requireNonNull(requireNonNull(partner.settings().hl7v2()).sendTo());
        camel
            .getRegistry()
            .bind(
                "mllpTls." + partner.id(),
                ServerConfiguration.tls(TlsEngines.forPartner(partner, address, setup)));
        route.parameter("address", address.getAuthority()).parameter("timeout", timeout.toMillis());
      } else if (channel == Channel.FOLDER || channel == Channel.JMS) {
        route.parameter(
            "address",
            requireNonNull(requireNonNull(partner.settings().hl7v2()).sendTo())
                .getSchemeSpecificPart());
      } else if (channel == Channel.FHIR_MESSAGE || channel == Channel.FHIR_TRANSACTION) {
        camel.getRegistry().bind("fhirClient." + partner.id(), clients.create(partner));
      }
      if (channel == Channel.FHIR_TRANSACTION) {
        template("post-transaction", "post-transaction." + partner.id())
            .parameter("partner", partner.id())
            .add();
      }
      route.add();
    }
    if (isPolled(partner.id())) {
      template("poll", "poll." + partner.id()).parameter("partner", partner.id()).add();
    }

    for (DeliveryLane lane : DeliveryLane.values()) {
      String queue = lane.queueOf(partner.id());
      if (Channel.hasConsumers(lane, partner)) {
        template("deliver", "deliver." + queue)
            .parameter("queue", queue)
            .parameter(
                "consumers", lane == DeliveryLane.CONTENT && Channel.isSerial(partner) ? 1 : FHIR_CONSUMERS)
            .add();
      }
    }
  }

  private boolean isPolled(String id) {
    return id.equals(PollStore.MAILBOX)
        ? setup.settings().direct().hisp() != null
        : setup
            .directory()
            .byId(id)
            .flatMap(Partner::fhir)
            .filter(PartnerSettings.FhirLink::isPolled)
            .isPresent();
  }

  private void connectSiteBroker(Settings.Jms jms) {
    JmsComponent broker =
        JmsComponent.jmsComponent(
            new ActiveMQConnectionFactory(
                jms.url(),
                jms.username(),
                jms.password() == null ? null : jms.password().reveal()));
    broker.getConfiguration().setErrorHandlerLogStackTrace(false);
    camel.addComponent(ServerConfiguration.SITE_JMS, broker);
  }

  private void startInboxes() {
    Settings settings = setup.settings();
    if (settings.mappingsDir() != null) {
      template("mapping-watch", "mapping-watch").add();
    }
    if (settings.folder() != null) {
      template("folder-inbox", "folder-inbox")
          .parameter("path", Path.of(settings.folder().path()).toAbsolutePath().toString())
          .add();
    }
    if (settings.jms() != null && settings.jms().queue() != null) {
      template("queue-inbox", "queue-inbox")
          .parameter("queue", settings.jms().queue())
          .parameter("answers", requireNonNullElse(settings.jms().answerQueue(), "-"))
          .add();
    }
  }

  private void startMailbox(DirectSettings.Hisp hisp) {
    startPartner(Partner.unlistedSenders());
    URI address = requireNonNull(hisp.imap());
    MailServer server = MailServer.of(address, hisp);
    camel
        .getRegistry()
        .bind(
            "mailboxProperties",
            server.properties(hisp.address(), setup.settings().delivery().timeout()));
    camel
        .getRegistry()
        .bind(
            "mailboxLogin",
            new DefaultAuthenticator(hisp.login(), requireNonNull(hisp.password()).reveal()));
    template("mailbox", "mailbox")
        .parameter("server", server.protocol() + "://" + server.host() + ":" + server.port())
        .parameter("folder", Texts.first(address.getPath().replaceFirst("^/", ""), "INBOX"))
        .parameter("delay", hisp.poll().toMillis())
        .add();
  }

  private void startListener(ListenAddress address) {
    try {
      template("mllp-listener", "mllp-listener").parameter("address", address.toString()).add();
    } catch (RuntimeException failure) {
      throw new ConfigurationException(
          "gateway.mllp.listen: cannot listen on %s: %s"
              .formatted(address, Throwables.getRootCause(failure).getMessage()));
    }
  }

  private TemplatedRouteBuilder template(String template, String routeId) {
    return TemplatedRouteBuilder.builder(camel, template).routeId(routeId);
  }
}
