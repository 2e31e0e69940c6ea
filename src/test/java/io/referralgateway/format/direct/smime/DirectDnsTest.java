package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.support.Pki;
import io.referralgateway.support.peer.DnsPeer;
import java.io.IOException;
import java.net.InetAddress;
import java.time.Duration;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.DClass;
import org.xbill.DNS.MXRecord;
import org.xbill.DNS.Name;

class DirectDnsTest {
  private static final int PKIX = 1;
  private static final int IPKIX = 4;

  private final DnsPeer server = new DnsPeer();
  private final DirectDns dns = new DirectDns(server.address(), Duration.ofSeconds(10));
  private final CertificateDiscovery discovery =
      new CertificateDiscovery(dns, true, Duration.ofSeconds(10));
  private final TrustAnchors trust =
      new TrustAnchors(Pki.ROOT.identity().chain(), List.of(), List.of(), true);

  @AfterEach
  void stop() throws IOException {
    server.close();
  }

  @Test
  void theAddressComesBeforeItsDomainAndMayBeALink() throws Exception {
    CertifiedKey domain = Pki.issue("a.example");
    CertifiedKey own = Pki.issue("dr.who@a.example");
    String link = Pki.link();
    Pki.publish(link, own.certificate().getEncoded());
    server.addCertificate("a.example", domain);
    server.addCertificate("dr.who.a.example", PKIX, new byte[] {1, 2});
    server.addCertificate("dr.who.a.example", IPKIX, "file:/etc/passwd".getBytes(UTF_8));
    server.addCertificate("dr.who.a.example", IPKIX, link.getBytes(UTF_8));
    assertThat(discovery.certificateFor("dr.who@a.example", trust)).isEqualTo(own.certificate());
    assertThat(discovery.certificateFor("other@a.example", trust)).isEqualTo(domain.certificate());
  }

  @Test
  void aServerThatIsDownIsNoProofThatThereIsNoCertificate() throws IOException {
    server.close();
    assertThat(
            catchThrowableOfType(
                    Refusal.class, () -> discovery.certificateFor("desk@a.example", trust))
                .kind())
        .isEqualTo(Refusal.Kind.UNAVAILABLE);
  }

  @Test
  void mailServersGoByPreferenceAndADomainWithoutAnyIsItsOwn() {
    server.add(new MXRecord(name("a.example"), DClass.IN, 60, 20, name("second.example")));
    server.add(new MXRecord(name("a.example"), DClass.IN, 60, 10, name("first.example")));
    server.add(new ARecord(name("first.example"), DClass.IN, 60, new byte[] {127, 0, 0, 2}));
    server.add(new ARecord(name("second.example"), DClass.IN, 60, new byte[] {127, 0, 0, 3}));
    assertThat(dns.mailServers("a.example"))
        .map(InetAddress::getHostAddress)
        .containsExactly("127.0.0.2", "127.0.0.3");
    assertThat(dns.mailServers("second.example"))
        .map(InetAddress::getHostAddress)
        .containsExactly("127.0.0.3");
    assertThatThrownBy(() -> dns.mailServers("none.example"))
        .hasMessageContaining("no mail server");
  }

  @Test
  void aQueryWhoseConnectionIsClosedIsAskedAgainButNotForEver() {
    server.add(new ARecord(name("a.example"), DClass.IN, 60, new byte[] {127, 0, 0, 2}));
    server.hangUpOn(2);
    assertThat(dns.mailServers("a.example")).hasSize(1);
    server.hangUpOn(100);
    assertThat(catchThrowableOfType(Refusal.class, () -> dns.mailServers("a.example")).kind())
        .isEqualTo(Refusal.Kind.UNAVAILABLE);
  }

  @Test
  void everyLookUpIsAnsweredByAServerThatClosesAfterEachAnswer() {
    server.add(new ARecord(name("a.example"), DClass.IN, 60, new byte[] {127, 0, 0, 2}));
    assertThat(
            IntStream.range(0, 500)
                .parallel()
                .map(unused -> dns.mailServers("a.example").size())
                .sum())
        .isEqualTo(500);
  }

  private static Name name(String text) {
    return Name.fromConstantString(text + ".");
  }
}
