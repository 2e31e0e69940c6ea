package io.referralgateway.format.direct.smime;

import java.security.PrivateKey;
import java.security.cert.X509Certificate;
import java.util.List;

/**
 * A private key with its certificate.
 *
 * @param chain that certificate first, then those of its issuers as far as they are known
 */
public record CertifiedKey(PrivateKey key, List<X509Certificate> chain) {
  public X509Certificate certificate() {
    return chain.get(0);
  }

  /** Of those that can serve an address, the one that lasts longest. */
  public static CertifiedKey choose(List<CertifiedKey> all, String address, Certificates.Use use) {
    return Certificates.choose(
        all,
        CertifiedKey::certificate,
        each -> Certificates.requireFit(each.certificate(), address, use),
        address);
  }

  @Override
  public String toString() {
    return Certificates.label(certificate());
  }
}
