package io.referralgateway.format.direct.smime;

import static java.util.Objects.requireNonNullElse;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import com.unboundid.ldap.sdk.Filter;
import com.unboundid.ldap.sdk.LDAPConnection;
import com.unboundid.ldap.sdk.LDAPConnectionOptions;
import com.unboundid.ldap.sdk.LDAPException;
import com.unboundid.ldap.sdk.LDAPSearchException;
import com.unboundid.ldap.sdk.SearchRequest;
import com.unboundid.ldap.sdk.SearchResultEntry;
import com.unboundid.ldap.sdk.SearchScope;
import java.net.InetSocketAddress;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;

/**
 * Searches a domain's LDAP server for certificates, as Direct's discovery does: without a bind,
 * under each of its naming contexts, by {@code mail}.
 */
final class DirectLdap {
  private static final int MOST = 10;
  private static final int LARGEST_ENTRY = 128 * 1024;

  private DirectLdap() {}

  static List<X509Certificate> certificates(
      InetSocketAddress server, String mail, Duration timeout) {
    String host = InetAddresses.toAddrString(server.getAddress());
    LDAPConnectionOptions options = new LDAPConnectionOptions();
    options.setUseSynchronousMode(true);
    options.setFollowReferrals(false);
    options.setMaxMessageSize(LARGEST_ENTRY);
    options.setConnectTimeoutMillis(Math.toIntExact(timeout.toMillis()));
    options.setResponseTimeoutMillis(timeout.toMillis());
    try (LDAPConnection directory = new LDAPConnection(options)) {
      directory.connect(
          host, server.getAddress(), server.getPort(), options.getConnectTimeoutMillis());
      List<X509Certificate> found = new ArrayList<>();
      for (String base :
          Stream.ofNullable(directory.getRootDSE())
              .flatMap(root -> Stream.ofNullable(root.getNamingContextDNs()))
              .flatMap(Arrays::stream)
              .limit(MOST)
              .toList()) {
        entries(directory, base, mail).stream()
            .flatMap(entry -> entry.getAttributes().stream())
            .flatMap(attribute -> Arrays.stream(attribute.getValueByteArrays()))
            .forEach(der -> found.addAll(KeyFiles.certificatesIn(der)));
      }
      return found;
    } catch (LDAPException e) {
      throw SecurityCheck.DISCOVERY.undecided(
          "the LDAP server at "
              + HostAndPort.fromParts(host, server.getPort())
              + " gave no answer");
    }
  }

  private static List<SearchResultEntry> entries(LDAPConnection directory, String base, String mail)
      throws LDAPException {
    SearchRequest request =
        new SearchRequest(
            base,
            SearchScope.SUB,
            Filter.createEqualityFilter("mail", mail),
            "userCertificate",
            "userCertificate;binary");
    request.setSizeLimit(MOST);
    try {
      return directory.search(request).getSearchEntries();
    } catch (LDAPSearchException partly) {
      if (!partly.getResultCode().isConnectionUsable()) {
        throw partly;
      }
      // A server lists contexts that it does not open to strangers.
      return requireNonNullElse(partly.getSearchEntries(), List.of());
    }
  }
}
