package io.referralgateway.partner;

import javax.security.auth.x500.X500Principal;

/**
 * The other end of a connection, as far as the network and TLS have proved it.
 *
 * @param subject that of its client certificate; empty where it showed none
 */
public record Caller(String address, String subject) {

  /**
   * Whether it may send as this partner over MLLP. With both an allow-list and a certificate, both
   * must fit.
   */
  public boolean mayBe(Partner partner) {
    PartnerSettings.V2Link link = partner.settings().hl7v2();
    return link != null
        && (link.allowFrom().isEmpty()
            || link.allowFrom().stream().anyMatch(range -> AddressRange.contains(range, address)))
        && (link.clientCertificate() == null || showed(link.clientCertificate()));
  }

  public boolean showed(String expectedSubject) {
    return !subject.isEmpty()
        && new X500Principal(subject).equals(new X500Principal(expectedSubject));
  }

  public String words() {
    return address
        + (subject.isEmpty()
            ? ", with no client certificate"
            : ", with the certificate of " + subject);
  }
}
