package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.partner.Partner;
import java.net.URI;
import java.util.Optional;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLParameters;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.ssl.SslOptions;

/**
 * Makes the TLS engine for each MLLP connection. A supplier gives null where there is to be no TLS.
 */
public final class TlsEngines {
  private TlsEngines() {}

  public static Supplier<@Nullable SSLEngine> forListener(Setup setup) {
    Settings.Mllp mllp = setup.settings().mllp();
    String bundle = mllp.sslBundle();
    if (bundle == null) {
      return () -> null;
    }
    return () -> {
      SSLEngine engine =
          withOptions(setup.tls().contextOf(bundle).createSSLEngine(), bundle, setup);
      engine.setUseClientMode(false);
      if (mllp.requireClientCertificate()) {
        engine.setNeedClientAuth(true);
      } else {
        engine.setWantClientAuth(
            setup.directory().all().stream()
                .anyMatch(partner -> partner.mllpCertificate().isPresent()));
      }
      return engine;
    };
  }

  public static Supplier<@Nullable SSLEngine> forPartner(
      Partner partner, URI address, Setup setup) {
    if (!MllpAddress.isSecure(address)) {
      return () -> null;
    }
    return () -> {
      SSLContext context = setup.tls().contextOf(partner.settings().sslBundle());
      SSLEngine engine =
          withOptions(
              context.createSSLEngine(address.getHost(), address.getPort()),
              partner.settings().sslBundle(),
              setup);
      engine.setUseClientMode(true);
      SSLParameters parameters = engine.getSSLParameters();
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      engine.setSSLParameters(parameters);
      return engine;
    };
  }

  private static SSLEngine withOptions(SSLEngine engine, @Nullable String bundle, Setup setup) {
    SslOptions options = bundle == null ? SslOptions.NONE : setup.tls().get(bundle).getOptions();
    Optional.ofNullable(options.getEnabledProtocols()).ifPresent(engine::setEnabledProtocols);
    Optional.ofNullable(options.getCiphers()).ifPresent(engine::setEnabledCipherSuites);
    return engine;
  }
}
