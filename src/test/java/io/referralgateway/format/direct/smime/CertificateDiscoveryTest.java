package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import com.google.common.net.InetAddresses;
import com.unboundid.ldap.listener.InMemoryDirectoryServer;
import com.unboundid.ldap.listener.InMemoryDirectoryServerConfig;
import com.unboundid.ldap.listener.InMemoryListenerConfig;
import com.unboundid.ldap.sdk.Attribute;
import io.referralgateway.app.demo.DemoCertificateAuthority;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.Pki;
import io.referralgateway.support.gateway.GatewayClient;
import io.referralgateway.support.peer.DnsPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.bouncycastle.asn1.x509.AuthorityInformationAccess;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Tag;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.Name;
import org.xbill.DNS.SRVRecord;

@Tag("server")
class CertificateDiscoveryTest {
  private static final String ADDRESS = "desk@a.example";
  private static final Duration TIMEOUT = Duration.ofSeconds(10);

  private final DnsPeer dns = new DnsPeer();
  private InMemoryDirectoryServer ldap;

  @AfterEach
  void stop() throws IOException {
    dns.close();
    Optional.ofNullable(ldap).ifPresent(InMemoryDirectoryServer::close);
  }

  private X509Certificate found(boolean allowsPrivate, Duration timeout) {
    CertificateDiscovery discovery =
        new CertificateDiscovery(new DirectDns(dns.address(), TIMEOUT), allowsPrivate, timeout);
    return discovery.certificateFor(
        ADDRESS,
        new TrustAnchors(
            Pki.ROOT.identity().chain(), List.of(), List.of(), true, discovery::issuersOf));
  }

  private X509Certificate found() {
    return found(true, TIMEOUT);
  }

  private void startLdap() throws Exception {
    InMemoryDirectoryServerConfig config = new InMemoryDirectoryServerConfig("dc=a");
    config.setListenerConfigs(
        InMemoryListenerConfig.createLDAPConfig("ldap", InetAddress.getLoopbackAddress(), 0, null));
    config.setSchema(null);
    ldap = new InMemoryDirectoryServer(config);
    ldap.startListening();
    ldap.add("dc=a", new Attribute("objectClass", "domain"));
    Name host = Name.fromConstantString("ldap.a.example.");
    Name service = Name.fromConstantString("_ldap._tcp.a.example.");
    dns.add(new ARecord(host, DClass.IN, 60, new byte[] {127, 0, 0, 1}));
    dns.add(new SRVRecord(service, DClass.IN, 60, 0, 0, GatewayClient.freePort(), host));
    dns.add(new SRVRecord(service, DClass.IN, 60, 1, 0, ldap.getListenPort(), host));
  }

  private void list(String mail, byte[] certificate) throws Exception {
    ldap.add(
        "cn=" + UUID.randomUUID() + ",dc=a",
        new Attribute("objectClass", "inetOrgPerson"),
        new Attribute("mail", mail),
        new Attribute("userCertificate;binary", certificate));
  }

  private static Extension issuerAt(String link) throws IOException {
    return Extension.create(
        Extension.authorityInfoAccess,
        false,
        new AuthorityInformationAccess(
            AccessDescription.id_ad_caIssuers,
            new GeneralName(GeneralName.uniformResourceIdentifier, link)));
  }

  /** Publishes a certificate from an intermediate that only this link has. */
  private DemoCertificateAuthority publishedWithoutItsIssuer(String link) throws IOException {
    DemoCertificateAuthority intermediate = new DemoCertificateAuthority("Intermediate", Pki.ROOT);
    dns.addCertificate(
        "desk.a.example", intermediate.issue(ADDRESS, Pki.later(), List.of(issuerAt(link))));
    return intermediate;
  }

  @Test
  void itGoesOnPastWhatIsExpiredRevokedOrDeadToTheDomainAndThenToLdap() throws Exception {
    startLdap();
    dns.addCertificate("desk.a.example", Pki.expired(ADDRESS));
    dns.addCertificate("desk.a.example", Pki.revoked(ADDRESS));
    dns.addCertificate("desk.a.example", 4, Pki.link().getBytes(UTF_8));
    dns.addCertificate("a.example", Pki.stranger("a.example"));
    list(ADDRESS, Pki.expired(ADDRESS).certificate().getEncoded());
    list("other@a.example", Pki.issue("other@a.example").certificate().getEncoded());

    // Each place in turn comes before those that have been filled so far.
    CertifiedKey listedDomain = Pki.issue("a.example");
    list("a.example", listedDomain.certificate().getEncoded());
    assertThat(found()).isEqualTo(listedDomain.certificate());
    CertifiedKey listed = Pki.issue(ADDRESS);
    list(ADDRESS, listed.certificate().getEncoded());
    assertThat(found()).isEqualTo(listed.certificate());
    CertifiedKey domain = Pki.issue("a.example");
    dns.addCertificate("a.example", domain);
    assertThat(found()).isEqualTo(domain.certificate());
    CertifiedKey own = Pki.issue(ADDRESS);
    dns.addCertificate("desk.a.example", own);
    assertThat(found()).isEqualTo(own.certificate());
  }

  @Test
  void anLdapServerIsNotAskedAtAPrivateAddressNorReadWithoutEnd() throws Exception {
    startLdap();
    list(ADDRESS, new byte[200_000]);
    list(ADDRESS, Pki.issue(ADDRESS).certificate().getEncoded());
    assertThatThrownBy(() -> found(false, TIMEOUT))
        .hasMessageContaining("ldap.a.example has a private address");
    assertThatThrownBy(this::found).hasMessageContaining("gave no answer");
  }

  @Test
  void aMissingIntermediateIsFetchedButFromAPrivateAddressOnlyIfThatIsAllowed() throws Exception {
    String link = Pki.link();
    Pki.publish(link, publishedWithoutItsIssuer(link).identity().certificate().getEncoded());

    assertThatThrownBy(() -> found(false, TIMEOUT))
        .hasMessageContainingAll("does not chain", "allow-private-addresses");
    assertThat(Pki.wasAskedFor(link)).isFalse();
    assertThat(found().getIssuerX500Principal().getName()).isEqualTo("CN=Intermediate");
  }

  @Test
  void aFetchedIssuerIsNotTrustedForItselfAndHasLimitsOfSizeAndTime() throws Exception {
    String link = Pki.link();
    DemoCertificateAuthority stranger = new DemoCertificateAuthority("Stranger", null);
    dns.addCertificate(
        "desk.a.example", stranger.issue(ADDRESS, Pki.later(), List.of(issuerAt(link))));
    Pki.publish(link, stranger.identity().certificate().getEncoded());
    assertThatThrownBy(this::found).hasMessageContaining("does not chain to a configured anchor");
    Pki.publish(link, new byte[70_000]);
    assertThatThrownBy(this::found).hasMessageContaining("is longer than");

    dns.clear();
    try (ServerSocket silent = new ServerSocket(0, 1, InetAddress.getLoopbackAddress())) {
      var unused =
          publishedWithoutItsIssuer("http://127.0.0.1:" + silent.getLocalPort() + "/issuer");
      assertThat(
              catchThrowableOfType(Refusal.class, () -> found(true, Duration.ofMillis(200))).kind())
          .isEqualTo(Refusal.Kind.UNAVAILABLE);
    }
  }

  /** These addresses are only judged. No connection is made. */
  @ParameterizedTest
  @CsvSource({
    "127.0.0.1, false",
    "10.1.2.3, false",
    "172.31.0.1, false",
    "192.168.0.1, false",
    "169.254.0.1, false",
    "100.64.0.1, false",
    "0.0.0.0, false",
    "::1, false",
    "fd00::1, false",
    "fe80::1, false",
    "::ffff:10.0.0.1, false",
    "64:ff9b::a00:1, false",
    "2002:a00:1::1, false",
    "203.0.113.7, true",
    "2001:db8::1, true"
  })
  void anAddressOfTheSitesOwnNetworkIsPrivate(String address, boolean isPublic) {
    assertThat(PublicAddresses.has(InetAddresses.forString(address))).isEqualTo(isPublic);
  }
}
