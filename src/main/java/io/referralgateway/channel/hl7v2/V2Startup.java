package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNullElse;

import com.google.common.base.Throwables;
import io.referralgateway.channel.ProtocolStartup;
import io.referralgateway.channel.RouteTemplates;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import java.util.Map;
import java.util.Optional;
import org.apache.activemq.artemis.jms.client.ActiveMQConnectionFactory;
import org.apache.camel.CamelContext;
import org.apache.camel.component.jms.JmsComponent;
import org.springframework.stereotype.Component;

/** Starts the MLLP listener, and the reader of the site's queue. */
@Component
public final class V2Startup implements ProtocolStartup {
  /** The scheme under which routes reach a site's own broker. */
  public static final String SITE_JMS = "sitejms";

  private final CamelContext camel;
  private final RouteTemplates templates;
  private final Settings settings;

  V2Startup(CamelContext camel, RouteTemplates templates, Setup setup) {
    this.camel = camel;
    this.templates = templates;
    this.settings = setup.settings();
  }

  @Override
  public void prepare() {
    Settings.Jms jms = settings.jms();
    if (jms != null) {
      JmsComponent broker = JmsComponent.jmsComponent(connectionsTo(jms));
      broker.getConfiguration().setErrorHandlerLogStackTrace(false);
      camel.addComponent(SITE_JMS, broker);
    }
  }

  @Override
  public void startReceiving() {

    if (settings.jms() != null && settings.jms().queue() != null) {
      templates.start(
          "queue-inbox",
          Map.of(
              "queue",
              settings.jms().queue(),
              "answers",
              requireNonNullElse(settings.jms().answerQueue(), "-")));
    }
    Optional.ofNullable(settings.mllp().listen()).ifPresent(this::listen);
  }

  static ActiveMQConnectionFactory connectionsTo(Settings.Jms jms) {
    return new ActiveMQConnectionFactory(
        jms.url(), jms.username(), jms.password() == null ? null : jms.password().reveal());
  }

  private void listen(ListenAddress address) {
    try {
      templates.start("mllp-listener", Map.of("address", address.toString()));
    } catch (RuntimeException failure) {
      throw new ConfigurationException(
          "gateway.mllp.listen: cannot listen on %s: %s"
              .formatted(address, Throwables.getRootCause(failure).getMessage()));
    }
  }
}
