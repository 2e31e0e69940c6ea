package io.referralgateway.app.server;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import jakarta.servlet.MultipartConfigElement;
import java.net.InetAddress;
import java.net.UnknownHostException;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.tomcat.ConfigurableTomcatWebServerFactory;
import org.springframework.boot.web.server.Ssl;
import org.springframework.boot.web.server.WebServerFactoryCustomizer;
import org.springframework.boot.web.server.servlet.ConfigurableServletWebServerFactory;
import org.springframework.context.annotation.Bean;
import org.springframework.context.annotation.Configuration;

/** The HTTP listener, set up from the gateway's own settings. */
@Configuration(proxyBeanMethods = false)
@ConditionalOnWebApplication
class HttpListenerConfiguration {
  private static final int FORM_BYTES = 1024 * 1024;

  @Bean
  WebServerFactoryCustomizer<ConfigurableServletWebServerFactory> httpListener(Setup setup) {
    Settings settings = setup.settings();
    ListenAddress listen = requireNonNull(settings.http().listen());
    return factory -> {
      factory.setPort(listen.port());
      try {
        factory.setAddress(InetAddress.getAllByName(listen.host())[0]);
      } catch (UnknownHostException e) {
        throw new ConfigurationException(
            "gateway.http.listen: the host " + listen.host() + " is not known");
      }
      ((ConfigurableTomcatWebServerFactory) factory)
          .addConnectorCustomizers(
              connector -> {
                connector.setProperty("keepAliveTimeout", "60000");
                connector.setProperty(
                    "maxConnections", String.valueOf(settings.limits().connections()));
                connector.setProperty(
                    "connectionTimeout",
                    String.valueOf(settings.limits().stalledFrame().toMillis()));
              });
      if (BasePathValve.isOfUseFor(settings.basePath())) {
        ((ConfigurableTomcatWebServerFactory) factory)
            .addEngineValves(new BasePathValve(settings.basePath()));
      }
      if (settings.http().sslBundle() != null) {
        Ssl ssl = Ssl.forBundle(settings.http().sslBundle());
        ssl.setClientAuth(HttpListenerTls.clientAuth(setup));
        factory.setSsl(ssl);
      }
    };
  }

  /**
   * An upload waits in the data folder, which is fit for patient data, and is deleted when its
   * request ends.
   */
  @Bean
  MultipartConfigElement uploads(Setup setup) {
    int limit = setup.settings().maxMessageBytes();
    return new MultipartConfigElement(
        setup.settings().uploadsFolder().toString(), limit, (long) limit + FORM_BYTES, FORM_BYTES);
  }
}
