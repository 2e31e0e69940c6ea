package io.referralgateway.operations;

import io.referralgateway.config.Setup;
import io.referralgateway.config.keys.EndpointKeys;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.partner.Partner;
import java.security.cert.X509Certificate;
import java.time.Instant;
import java.util.Comparator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BinaryOperator;
import java.util.stream.Collectors;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** The certificates that the configuration names, and that the gateway depends on. */
@Component
public final class CertificateExpiries {
  /** {@code setting} is where it is configured. */
  public record Expiry(String setting, String certificate, Instant at) {}

  private final Setup setup;
  private final ObjectProvider<EndpointKeys> keys;

  CertificateExpiries(Setup setup, ObjectProvider<EndpointKeys> keys) {
    this.setup = setup;
    this.keys = keys;
  }

  /**
   * A certificate that has a later one for the same subject beside it has been renewed, and is left
   * out.
   */
  public List<Expiry> all() {
    Map<String, List<X509Certificate>> found = new LinkedHashMap<>();
    setup
        .tls()
        .names()
        .forEach(name -> found.put("spring.ssl.bundle " + name, setup.tls().ownCertificates(name)));
    DirectSettings.Endpoint endpoint = setup.settings().direct().endpoint();
    if (endpoint != null) {
      found.put(
          "gateway.direct.endpoint.keys",
          keys.getObject().identities().stream().map(CertifiedKey::certificate).toList());
      found.put("gateway.direct.endpoint.anchors", read(keys.getObject().anchorFiles()));
    }
    for (Partner partner : setup.directory().configured()) {
      partner
          .direct()
          .ifPresent(
              link -> {
                found.put(partner.key("direct.certificates"), read(link.certificates()));
                found.put(partner.key("direct.anchors"), read(link.anchors()));
              });
    }
    return found.entrySet().stream()
        .flatMap(
            entry ->
                entry.getValue().stream()
                    .collect(
                        Collectors.toMap(
                            X509Certificate::getSubjectX500Principal,
                            each -> each,
                            BinaryOperator.maxBy(Comparator.comparing(CertificateExpiries::end))))
                    .values()
                    .stream()
                    .map(each -> new Expiry(entry.getKey(), Certificates.label(each), end(each))))
        .toList();
  }

  private static Instant end(X509Certificate certificate) {
    return certificate.getNotAfter().toInstant();
  }

  /** A file that cannot be read just now shows as failing deliveries and refused mail. */
  private static List<X509Certificate> read(List<String> files) {
    try {
      return KeyFiles.certificates(files);
    } catch (KeyFiles.KeyFileException unreadable) {
      return List.of();
    }
  }
}
