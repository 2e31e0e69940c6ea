package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.cache.Cache;
import com.google.common.cache.CacheBuilder;
import com.google.common.net.InetAddresses;
import io.referralgateway.referral.diagnostics.Refusal;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Function;
import java.util.function.Supplier;
import org.bouncycastle.asn1.x509.AccessDescription;
import org.xbill.DNS.CERTRecord;
import org.xbill.DNS.SRVRecord;

/**
 * Finds the certificates that a partner has published, and the issuers that they leave out. Nothing
 * is trusted for having been found.
 */
public final class CertificateDiscovery {
  private static final int IPKIX = 4;
  private static final int MOST_SERVERS = 3;
  private static final int MOST_LINKS = 2;

  private final DirectDns dns;
  private final boolean allowsPrivate;
  private final Duration timeout;
  private final Cache<String, List<X509Certificate>> issuers =
      CacheBuilder.newBuilder().maximumSize(100).expireAfterWrite(Duration.ofHours(1)).build();

  /**
   * {@code allowsPrivate} lets an LDAP server, or an issuer's link, be within the site's own
   * network.
   */
  public CertificateDiscovery(DirectDns dns, boolean allowsPrivate, Duration timeout) {
    this.dns = dns;
    this.allowsPrivate = allowsPrivate;
    this.timeout = timeout;
  }

  public DirectDns dns() {
    return dns;
  }

  /**
   * The first usable certificate in these places: the DNS for the address, the DNS for its domain,
   * and then LDAP for each. If there is none and a place gave no answer, a later try may still
   * succeed.
   */
  public X509Certificate certificateFor(String address, TrustAnchors trust) {
    String domain = address.substring(address.indexOf('@') + 1);
    List<Refusal> failures = new ArrayList<>();
    List<Supplier<List<X509Certificate>>> places =
        List.of(
            () -> inDns(address.replace('@', '.'), failures),
            () -> inDns(domain, failures),
            () -> inLdap(domain, address),
            () -> inLdap(domain, domain));
    for (Supplier<List<X509Certificate>> place : places) {
      try {
        List<X509Certificate> found = place.get();
        if (!found.isEmpty()) {
          return trust.chooseFor(address, found);
        }
      } catch (Refusal failure) {
        failures.add(failure);
      }
    }
    throw Certificates.mostTelling(failures, address);
  }

  /** What a certificate's Authority Information Access names as its issuer (RFC 5280, 4.2.2.1). */
  public List<X509Certificate> issuersOf(X509Certificate certificate) {
    return firstAnswer(
        Certificates.links(certificate, AccessDescription.id_ad_caIssuers)
            .flatMap(link -> CertificateDownload.address(link).stream())
            .limit(MOST_LINKS)
            .toList(),
        this::issuersAt);
  }

  private List<X509Certificate> issuersAt(URI link) {
    List<X509Certificate> known = issuers.getIfPresent(link.toString());
    if (known != null) {
      return known;
    }
    List<X509Certificate> fetched =
        KeyFiles.certificatesIn(
            CertificateDownload.of(link, allowedAddress(link.getHost()), timeout));
    if (!fetched.isEmpty()) {
      issuers.put(link.toString(), fetched);
    }
    return fetched;
  }

  /** Another record may do where one is damaged, or its link is dead. */
  private List<X509Certificate> inDns(String name, List<Refusal> failures) {
    List<X509Certificate> found = new ArrayList<>();
    for (CERTRecord record : dns.certificateRecords(name)) {
      try {
        if (record.getCertType() == CERTRecord.PKIX) {
          found.addAll(KeyFiles.certificatesIn(record.getCert()));
        } else if (record.getCertType() == IPKIX || record.getCertType() == CERTRecord.URI) {
          CertificateDownload.address(new String(record.getCert(), UTF_8))
              .ifPresent(
                  link ->
                      found.addAll(
                          KeyFiles.certificatesIn(CertificateDownload.of(link, null, timeout))));
        }
      } catch (Refusal failure) {
        failures.add(failure);
      }
    }
    return found;
  }

  private List<X509Certificate> inLdap(String domain, String mail) {
    List<SRVRecord> servers = dns.directories(domain).stream().limit(MOST_SERVERS).toList();
    return firstAnswer(
        servers,
        server ->
            DirectLdap.certificates(
                new InetSocketAddress(
                    allowedAddress(server.getTarget().toString(true)), server.getPort()),
                mail,
                timeout));
  }

  /** What the first source gives that has anything. If none has, the first failure is thrown. */
  private static <T> List<X509Certificate> firstAnswer(
      List<T> sources, Function<T, List<X509Certificate>> read) {
    List<Refusal> failures = new ArrayList<>();
    for (T source : sources) {
      try {
        List<X509Certificate> found = read.apply(source);
        if (!found.isEmpty()) {
          return found;
        }
      } catch (Refusal failure) {
        failures.add(failure);
      }
    }
    if (!failures.isEmpty()) {
      throw failures.get(0);
    }
    return List.of();
  }

  /** The connection is made to this very address, so a second look-up cannot lead elsewhere. */
  private InetAddress allowedAddress(String host) {
    List<InetAddress> addresses =
        InetAddresses.isUriInetAddress(host)
            ? List.of(InetAddresses.forUriString(host))
            : dns.addresses(host);
    if (addresses.isEmpty()) {
      throw SecurityCheck.DISCOVERY.failed("the DNS has no address for " + host);
    }
    if (!allowsPrivate && !addresses.stream().allMatch(PublicAddresses::has)) {
      throw SecurityCheck.DISCOVERY.failed(
          host
              + " has a private address, and gateway.direct.endpoint.allow-private-addresses is not"
              + " set");
    }
    return addresses.get(0);
  }
}
