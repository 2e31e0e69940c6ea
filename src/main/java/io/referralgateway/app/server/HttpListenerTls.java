package io.referralgateway.app.server;

import io.referralgateway.config.Setup;
import io.referralgateway.config.SetupChanged;
import org.apache.catalina.connector.Connector;
import org.apache.tomcat.util.net.SSLHostConfig;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.autoconfigure.condition.ConditionalOnWebApplication;
import org.springframework.boot.ssl.SslBundleRegistry;
import org.springframework.boot.tomcat.TomcatConnectorCustomizer;
import org.springframework.boot.web.server.Ssl;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;

/**
 * Keeps the HTTP listener's certificate, and whether it asks for a client's, as the configuration
 * says. Open connections stay as they are.
 */
@Component
@ConditionalOnWebApplication
final class HttpListenerTls implements TomcatConnectorCustomizer {
  private final Setup setup;
  private final SslBundleRegistry bundles;
  private volatile @Nullable Connector listener;

  HttpListenerTls(Setup setup, SslBundleRegistry bundles) {
    this.setup = setup;
    this.bundles = bundles;
  }

  static Ssl.ClientAuth clientAuth(Setup setup) {
    return setup.settings().http().requireClientCertificate()
        ? Ssl.ClientAuth.NEED
        : setup.directory().configured().stream()
                .anyMatch(partner -> partner.credentials().clientCertificate() != null)
            ? Ssl.ClientAuth.WANT
            : Ssl.ClientAuth.NONE;
  }

  @Override
  public void customize(Connector connector) {
    listener = connector;
  }

  @EventListener(SetupChanged.class)
  void renew() {
    String bundle = setup.settings().http().sslBundle();
    Connector connector = listener;
    if (bundle != null && connector != null) {
      bundles.updateBundle(bundle, setup.tls().get(bundle));
      for (SSLHostConfig host : connector.findSslHostConfigs()) {
        host.setCertificateVerification(
            Ssl.ClientAuth.map(clientAuth(setup), "none", "optional", "required"));
      }
    }
  }
}
