package io.referralgateway.config;

import io.referralgateway.format.direct.smime.CertifiedKey;
import io.referralgateway.format.direct.smime.KeyFiles;
import io.referralgateway.format.direct.smime.TrustAnchors;
import io.referralgateway.partner.DirectLink;
import java.util.List;

/**
 * The keys and anchors of {@code gateway.direct.endpoint}. Keys are read once, and the rest each
 * time, so that those can be renewed while the gateway runs.
 */
public final class EndpointKeys {
  private final DirectSettings.Endpoint endpoint;
  private final List<CertifiedKey> identities;

  public EndpointKeys(DirectSettings.Endpoint endpoint) {
    this.endpoint = endpoint;
    this.identities = endpoint.keys().stream().flatMap(key -> read(key).stream()).toList();
  }

  static List<CertifiedKey> read(DirectSettings.Key key) {
    return KeyFiles.identities(key.file(), key.password() == null ? "" : key.password().reveal());
  }

  public List<CertifiedKey> identities() {
    return identities;
  }

  /** A partner's own anchors replace the common ones. */
  public TrustAnchors trustFor(DirectLink link) {
    return new TrustAnchors(
        KeyFiles.certificates(link.anchors().isEmpty() ? endpoint.anchors() : link.anchors()),
        KeyFiles.certificates(endpoint.intermediates()),
        KeyFiles.revocationLists(endpoint.crls()),
        endpoint.checkRevocation());
  }
}
