package io.referralgateway.format.direct.smime;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.common.base.Suppliers;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.io.InputStream;
import java.net.HttpURLConnection;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.net.URISyntaxException;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.List;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.AAAARecord;
import org.xbill.DNS.ARecord;
import org.xbill.DNS.CERTRecord;
import org.xbill.DNS.Cache;
import org.xbill.DNS.ExtendedResolver;
import org.xbill.DNS.Lookup;
import org.xbill.DNS.MXRecord;
import org.xbill.DNS.Name;
import org.xbill.DNS.Record;
import org.xbill.DNS.Resolver;
import org.xbill.DNS.ResolverConfig;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/**
 * What Direct publishes in the DNS: certificates (RFC 4398) and mail servers. None of it is
 * trusted.
 */
public final class DirectDns {
  private static final int LARGEST_CERTIFICATE = 64 * 1024;

  private final Supplier<Resolver> resolver;
  private final Duration timeout;

  /** {@code server} is null for the machine's own resolvers. */
  public DirectDns(@Nullable InetSocketAddress server, Duration timeout) {
    this.timeout = timeout;
    this.resolver =
        Suppliers.memoize(
            () -> {
              Resolver made = server == null ? machinesOwn() : overOwnConnections(server);
              made.setTCP(true); // A certificate rarely fits a datagram.
              made.setTimeout(timeout);
              return made;
            });
  }

  private static Resolver machinesOwn() {
    return new ExtendedResolver(
        ResolverConfig.getCurrentConfig().servers().stream()
            .map(DirectDns::overOwnConnections)
            .toList());
  }

  private static Resolver overOwnConnections(InetSocketAddress server) {
    SimpleResolver resolver = new SimpleResolver(server);
    resolver.setIoClientFactory(new DnsOverTcp());
    resolver.setTimeout(ExtendedResolver.DEFAULT_RESOLVER_TIMEOUT);
    return resolver;
  }

  /** A trusted certificate of the address, or else one of its domain. */
  public X509Certificate certificateFor(String address, TrustAnchors trust) {
    List<X509Certificate> own = certificates(address.replace('@', '.'));
    try {
      return trust.chooseFor(address, own);
    } catch (Refusal unusable) {
      return trust.chooseFor(
          address,
          Stream.concat(
                  own.stream(), certificates(address.substring(address.indexOf('@') + 1)).stream())
              .toList());
    }
  }

  /**
   * The addresses of a domain's mail servers, the preferred first. Without an MX record it is its
   * own (RFC 5321).
   */
  public List<InetAddress> mailServers(String domain) {
    List<String> hosts =
        lookUp(domain, Type.MX).stream()
            .map(MXRecord.class::cast)
            .sorted(Comparator.comparing(MXRecord::getPriority))
            .map(record -> record.getTarget().toString())
            .toList();
    List<InetAddress> servers =
        (hosts.isEmpty() ? List.of(domain) : hosts)
            .stream()
                .filter(host -> !host.equals("."))
                .flatMap(
                    host ->
                        Stream.concat(
                            lookUp(host, Type.A).stream()
                                .map(record -> ((ARecord) record).getAddress()),
                            lookUp(host, Type.AAAA).stream()
                                .map(record -> ((AAAARecord) record).getAddress())))
                .toList();
    if (servers.isEmpty()) {
      throw SecurityCheck.DISCOVERY.failed("the DNS has no mail server for " + domain);
    }
    return servers;
  }

  private List<X509Certificate> certificates(String name) {
    List<X509Certificate> found = new ArrayList<>();
    for (Record record : lookUp(name, Type.CERT)) {
      CERTRecord cert = (CERTRecord) record;
      boolean isLink =
          cert.getCertType() == 4 || cert.getCertType() == CERTRecord.URI; // 4 is IPKIX.
      if (isLink || cert.getCertType() == CERTRecord.PKIX) {
        found.addAll(
            readable(name, isLink ? fetch(new String(cert.getCert(), UTF_8)) : cert.getCert()));
      }
    }
    return found;
  }

  /**
   * Another record may do where one is damaged. If none does, the refusal says that none was found.
   */
  private static List<X509Certificate> readable(String name, byte[] bytes) {
    try {
      return KeyFiles.certificates(name, bytes);
    } catch (KeyFiles.KeyFileException damaged) {
      return List.of();
    }
  }

  private byte[] fetch(String link) {
    if (!link.matches("https?://[!-~]+")) {
      return new byte[0];
    }
    try {
      HttpURLConnection connection = (HttpURLConnection) new URI(link).toURL().openConnection();
      connection.setInstanceFollowRedirects(false);
      connection.setConnectTimeout(Math.toIntExact(timeout.toMillis()));
      connection.setReadTimeout(Math.toIntExact(timeout.toMillis()));
      try (InputStream in = connection.getInputStream()) {
        return in.readNBytes(LARGEST_CERTIFICATE);
      }
    } catch (IOException | URISyntaxException e) {
      throw SecurityCheck.DISCOVERY.undecided(
          "the certificate that the DNS links to could not be fetched");
    }
  }

  private List<Record> lookUp(String name, int type) {
    try {
      Lookup lookup = new Lookup(Name.fromString(name, Name.root), type);
      lookup.setResolver(resolver.get());
      lookup.setCache((Cache) null);
      lookup.setHostsFileParser(null);
      Record[] records = lookup.run();
      if (lookup.getResult() == Lookup.TRY_AGAIN || lookup.getResult() == Lookup.UNRECOVERABLE) {
        throw SecurityCheck.DISCOVERY.undecided(
            "the DNS gave no answer for " + name + ": " + lookup.getErrorString());
      }
      return records == null ? List.of() : List.of(records);
    } catch (TextParseException noSuchName) {
      return List.of();
    }
  }
}
