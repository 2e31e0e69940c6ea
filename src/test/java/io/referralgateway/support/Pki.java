package io.referralgateway.support;

import com.sun.net.httpserver.HttpServer;
import io.referralgateway.app.demo.DemoCertificateAuthority;
import io.referralgateway.format.direct.smime.CertifiedKey;
import java.io.IOException;
import java.io.OutputStream;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.Date;
import java.util.List;
import java.util.Map;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import javax.net.ssl.KeyManagerFactory;
import javax.net.ssl.SSLContext;
import javax.net.ssl.TrustManagerFactory;
import org.bouncycastle.asn1.x509.CRLDistPoint;
import org.bouncycastle.asn1.x509.CRLReason;
import org.bouncycastle.asn1.x509.DistributionPoint;
import org.bouncycastle.asn1.x509.DistributionPointName;
import org.bouncycastle.asn1.x509.Extension;
import org.bouncycastle.asn1.x509.GeneralName;
import org.bouncycastle.asn1.x509.GeneralNames;
import org.bouncycastle.asn1.x509.KeyUsage;
import org.bouncycastle.cert.X509v2CRLBuilder;
import org.bouncycastle.cert.jcajce.JcaX509v2CRLBuilder;
import org.bouncycastle.operator.jcajce.JcaContentSignerBuilder;

/** The tests' certificate authority, with its revocation list on a web server. */
public final class Pki {
  public static final DemoCertificateAuthority ROOT =
      Unchecked.get(() -> new DemoCertificateAuthority("Test anchor", null));

  private static final Map<String, byte[]> FILES = new ConcurrentHashMap<>();
  private static final HttpServer WEB = Unchecked.get(Pki::serve);

  private Pki() {}

  public static Instant later() {
    return Instant.now().plus(Duration.ofDays(60));
  }

  public static CertifiedKey issue(String name, Extension... more) {
    return Unchecked.get(() -> ROOT.issue(name, later(), List.of(more)));
  }

  public static CertifiedKey expired(String name) {
    return Unchecked.get(() -> ROOT.issue(name, Instant.now().minusSeconds(3600), List.of()));
  }

  /** From an authority with the anchor's name, and another key. */
  public static CertifiedKey stranger(String name, Extension... more) {
    return Unchecked.get(
        () ->
            new DemoCertificateAuthority("Test anchor", null).issue(name, later(), List.of(more)));
  }

  public static CertifiedKey revoked(String name) {
    String link = link();
    CertifiedKey identity = issue(name, listAt(link));
    publish(link, revocationList(ROOT, identity.certificate()));
    return identity;
  }

  /** A new address on the web server, at which there is nothing yet. */
  public static String link() {
    return "http://127.0.0.1:" + WEB.getAddress().getPort() + "/" + UUID.randomUUID();
  }

  public static void publish(String link, byte[] content) {
    FILES.put(URI.create(link).getPath(), content);
  }

  public static boolean wasAskedFor(String link) {
    return FILES.containsKey("asked " + URI.create(link).getPath());
  }

  public static Extension listAt(String link) {
    DistributionPointName name =
        new DistributionPointName(
            new GeneralNames(new GeneralName(GeneralName.uniformResourceIdentifier, link)));
    return Unchecked.get(
        () ->
            Extension.create(
                Extension.cRLDistributionPoints,
                false,
                new CRLDistPoint(
                    new DistributionPoint[] {new DistributionPoint(name, null, null)})));
  }

  public static Extension usage(int bits) {
    return Unchecked.get(() -> Extension.create(Extension.keyUsage, true, new KeyUsage(bits)));
  }

  public static byte[] revocationList(
      DemoCertificateAuthority authority, X509Certificate... revoked) {
    Date earlier = Date.from(Instant.now().minusSeconds(60));
    X509v2CRLBuilder list =
        new JcaX509v2CRLBuilder(authority.identity().certificate(), earlier)
            .setNextUpdate(Date.from(later()));
    Arrays.stream(revoked)
        .forEach(
            certificate ->
                list.addCRLEntry(certificate.getSerialNumber(), earlier, CRLReason.keyCompromise));
    return Unchecked.get(
        () ->
            list.build(
                    new JcaContentSignerBuilder("SHA256withRSA").build(authority.identity().key()))
                .getEncoded());
  }

  public static Path pkcs12(Path file, CertifiedKey identity, String password) {
    return Unchecked.get(
        () -> {
          KeyStore store = KeyStore.getInstance("PKCS12");
          store.load(null, null);
          store.setKeyEntry(
              "key",
              identity.key(),
              password.toCharArray(),
              identity.chain().toArray(X509Certificate[]::new));
          try (OutputStream out = Files.newOutputStream(file)) {
            store.store(out, password.toCharArray());
          }
          return file;
        });
  }

  public static Path pem(Path file, Object... items) {
    return Unchecked.get(() -> DemoCertificateAuthority.write(file, items));
  }

  private static HttpServer serve() throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/",
        exchange -> {
          FILES.put("asked " + exchange.getRequestURI().getPath(), new byte[0]);
          byte[] content = FILES.getOrDefault(exchange.getRequestURI().getPath(), new byte[0]);
          exchange.sendResponseHeaders(content.length == 0 ? 404 : 200, 0);
          exchange.getResponseBody().write(content);
          exchange.close();
        });
    server.start();
    return server;
  }

  /** Trusts the tests' authority, and shows this key, or none. */
  public static SSLContext tls(CertifiedKey identity) {
    return Unchecked.get(
        () -> {
          KeyStore store = KeyStore.getInstance("PKCS12");
          store.load(null, null);
          store.setCertificateEntry("anchor", ROOT.identity().certificate());
          TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
          trust.init(store);
          if (identity != null) {
            store.setKeyEntry(
                "key",
                identity.key(),
                new char[0],
                identity.chain().toArray(X509Certificate[]::new));
          }
          KeyManagerFactory keys = KeyManagerFactory.getInstance("SunX509");
          keys.init(store, new char[0]);
          SSLContext context = SSLContext.getInstance("TLS");
          context.init(keys.getKeyManagers(), trust.getTrustManagers(), null);
          return context;
        });
  }
}
