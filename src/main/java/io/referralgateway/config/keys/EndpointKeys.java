package io.referralgateway.config.keys;

import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.format.direct.smime.CertificateDiscovery;
import io.referralgateway.format.direct.smime.Certificates;
import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.DirectDns;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.TrustAnchors;
import io.referralgateway.partner.DirectLink;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;

/**
 * The keys and anchors of {@code gateway.direct.endpoint}. Keys are read when the configuration is,
 * and the rest each time.
 */
public final class EndpointKeys {
  private record Reading(DirectSettings.Endpoint endpoint, List<CertifiedKey> identities) {
    Reading(DirectSettings.Endpoint endpoint) {
      this(endpoint, endpoint.keys().stream().flatMap(key -> read(key).stream()).toList());
    }
  }

  private final CertificateDiscovery discovery;
  private volatile Reading reading;

  public EndpointKeys(DirectSettings.Endpoint endpoint, Duration timeout) {
    reading = new Reading(endpoint);
    discovery =
        new CertificateDiscovery(
            new DirectDns(endpoint.dns() == null ? null : endpoint.dns().resolved(), timeout),
            endpoint.allowPrivateAddresses(),
            timeout);
  }

  public static List<CertifiedKey> read(DirectSettings.Key key) {
    return KeyFiles.identities(key.file(), key.password() == null ? "" : key.password().reveal());
  }

  /** Takes up the keys, anchors and revocation lists of an edited configuration. */
  public void renew(DirectSettings.Endpoint edited) {
    reading = new Reading(edited);
  }

  public List<CertifiedKey> identities() {
    return reading.identities();
  }

  public List<String> anchorFiles() {
    return reading.endpoint().anchors();
  }

  public DirectDns dns() {
    return discovery.dns();
  }

  /** A partner's own anchors replace the common ones. */
  public TrustAnchors trustFor(DirectLink link) {
    DirectSettings.Endpoint endpoint = reading.endpoint();
    return new TrustAnchors(
        KeyFiles.certificates(link.anchors().isEmpty() ? endpoint.anchors() : link.anchors()),
        KeyFiles.certificates(endpoint.intermediates()),
        KeyFiles.revocationLists(endpoint.crls()),
        endpoint.checkRevocation(),
        discovery::issuersOf);
  }

  /**
   * The certificate for which a mail to one of a partner's addresses is encrypted. It is discovered
   * only if no configured one is for the address.
   */
  public X509Certificate certificateOf(String address, DirectLink link) {
    TrustAnchors trust = trustFor(link);
    List<X509Certificate> given = KeyFiles.certificates(link.certificates());
    return given.stream().anyMatch(each -> Certificates.isFor(each, address))
        ? trust.chooseFor(address, given)
        : discovery.certificateFor(address, trust);
  }
}
