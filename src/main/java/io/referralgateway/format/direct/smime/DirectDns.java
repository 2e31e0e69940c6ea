package io.referralgateway.format.direct.smime;

import com.google.common.base.Suppliers;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.time.Duration;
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
import org.xbill.DNS.SRVRecord;
import org.xbill.DNS.SimpleResolver;
import org.xbill.DNS.TextParseException;
import org.xbill.DNS.Type;

/**
 * What Direct publishes in the DNS: certificates (RFC 4398), LDAP servers and mail servers. None of
 * it is trusted.
 */
public final class DirectDns {

  private final Supplier<Resolver> resolver;

  /** {@code server} is null for the machine's own resolvers. */
  public DirectDns(@Nullable InetSocketAddress server, Duration timeout) {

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
                .flatMap(host -> addresses(host).stream())
                .toList();
    if (servers.isEmpty()) {
      throw SecurityCheck.DISCOVERY.failed("the DNS has no mail server for " + domain);
    }
    return servers;
  }

  List<InetAddress> addresses(String host) {
    return Stream.concat(
            lookUp(host, Type.A).stream().map(record -> ((ARecord) record).getAddress()),
            lookUp(host, Type.AAAA).stream().map(record -> ((AAAARecord) record).getAddress()))
        .toList();
  }

  List<CERTRecord> certificateRecords(String name) {
    return lookUp(name, Type.CERT).stream().map(CERTRecord.class::cast).toList();
  }

  /** A domain's LDAP servers, the preferred first (RFC 2782). */
  List<SRVRecord> directories(String domain) {
    return lookUp("_ldap._tcp." + domain, Type.SRV).stream()
        .map(SRVRecord.class::cast)
        .filter(server -> !server.getTarget().equals(Name.root))
        .sorted(
            Comparator.comparing(SRVRecord::getPriority)
                .thenComparing(server -> -server.getWeight()))
        .toList();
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
