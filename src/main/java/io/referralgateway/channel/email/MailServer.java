package io.referralgateway.channel.email;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import com.google.common.net.HostAndPort;
import com.google.common.primitives.Longs;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.format.direct.mail.Mime;
import io.referralgateway.format.direct.smime.KeyFiles;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.MessagingException;
import jakarta.mail.Session;
import jakarta.mail.internet.InternetAddress;
import java.io.IOException;
import java.net.URI;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLSocketFactory;
import javax.net.ssl.TrustManagerFactory;
import org.eclipse.angus.mail.smtp.SMTPTransport;
import org.jspecify.annotations.Nullable;

/**
 * A mail server, and Jakarta Mail's settings for it.
 *
 * @param tls null for a server that is reached in the clear
 */
public record MailServer(
    String protocol,
    String host,
    int port,
    @Nullable SSLSocketFactory tls,
    @Nullable ProxySettings proxy) {
  private static final Map<String, Integer> PORTS =
      Map.of("smtp", 587, "smtps", 465, "imap", 143, "imaps", 993);
  private static final int RELAY_PORT = 25;

  /** The setting for a socket that a {@link Deadline} can end. */
  private static final String INTERRUPTIBLE = ".usesocketchannels";

  /**
   * A HISP's server. TLS is required, from the start or by STARTTLS, and the server's name is
   * checked.
   */
  public static MailServer of(URI address, DirectSettings.Hisp hisp) {
    return new MailServer(
        address.getScheme(),
        address.getHost(),
        address.getPort() > 0 ? address.getPort() : requireNonNull(PORTS.get(address.getScheme())),
        sockets(hisp.tlsAnchors()),
        null);
  }

  /** The server for notices. */
  static MailServer of(Settings.Mail mail) {
    return new MailServer(
        mail.beginsWithTls() ? "smtps" : "smtp",
        mail.host(),
        mail.port(),
        mail.beginsWithTls() || mail.starttls() ? sockets(mail.tlsAnchors()) : null,
        null);
  }

  public static MailServer plain(String host, int port) {
    return new MailServer("smtp", host, port > 0 ? port : RELAY_PORT, null, null);
  }

  public URI address() {
    return URI.create(protocol + "://" + HostAndPort.fromParts(host, port));
  }

  /** The same server, reached through {@code gateway.proxy} if that carries mail to it. */
  public MailServer under(Settings settings) {
    return new MailServer(protocol, host, port, tls, settings.proxyFor(address()).orElse(null));
  }

  /** Jakarta Mail's settings for the tunnel, without their prefix. */
  private Map<String, String> tunnel() {
    if (proxy == null) {
      return Map.of();
    }
    Map<String, String> settings =
        new HashMap<>(
            Map.of("proxy.host", proxy.host(), "proxy.port", String.valueOf(proxy.port())));
    if (proxy.username() != null) {
      settings.putAll(
          Map.of("proxy.user", proxy.username(), "proxy.password", proxy.revealedPassword()));
    }
    return settings;
  }

  /**
   * Setting {@code own} as the local name keeps Jakarta Mail from looking up this machine's name.
   */
  public Properties properties(String own, @Nullable MailAccount account, Duration timeout) {
    Map<String, Object> settings = new HashMap<>(tunnel());
    if (account != null) {
      settings.putAll(account.settings());
    }
    Stream.of("connectiontimeout", "timeout", "writetimeout")
        .forEach(name -> settings.put(name, String.valueOf(timeout.toMillis())));
    settings.putAll(Map.of("localhost", own.substring(own.indexOf('@') + 1), "from", own));
    if (tls != null) {
      String starttls = String.valueOf(!protocol.endsWith("s"));
      settings.putAll(
          Map.of(
              "ssl.socketFactory",
              tls,
              "socketFactory.fallback",
              "false",
              "ssl.checkserveridentity",
              "true",
              "starttls.enable",
              starttls,
              "starttls.required",
              starttls));
    }
    // By default a mail is fetched 16 KB at a time, each piece a round trip.
    settings.put("fetchsize", String.valueOf(1024 * 1024));
    Properties properties = new Properties();
    settings.forEach((name, value) -> properties.put("mail." + protocol + "." + name, value));
    return properties;
  }

  private static SSLSocketFactory sockets(List<String> anchorFiles) {
    if (anchorFiles.isEmpty()) {
      return (SSLSocketFactory) SSLSocketFactory.getDefault();
    }
    try {
      KeyStore anchors = KeyStore.getInstance(KeyStore.getDefaultType());
      anchors.load(null, null);
      for (X509Certificate anchor : KeyFiles.certificates(anchorFiles)) {
        anchors.setCertificateEntry("anchor-" + anchors.size(), anchor);
      }
      TrustManagerFactory trust = TrustManagerFactory.getInstance("PKIX");
      trust.init(anchors);
      SSLContext context = SSLContext.getInstance("TLS");
      context.init(null, trust.getTrustManagers(), null);
      return context.getSocketFactory();
    } catch (GeneralSecurityException | IOException e) {
      throw new IllegalStateException("TLS could not be set up", e);
    }
  }

  /**
   * Sends the mail byte for byte, to this one address whatever its headers say. One that is longer
   * than the server says it takes is not sent.
   */
  public void send(
      byte[] mail, String from, String to, @Nullable MailAccount account, Duration timeout)
      throws MessagingException {
    try (SMTPTransport transport = connect(from, account, timeout)) {
      send(transport, mail, to);
    }
  }

  /** The same, on a connection that {@link #connect} has made. */
  public void send(SMTPTransport transport, byte[] mail, String to) throws MessagingException {
    Long limit = Longs.tryParse(requireNonNullElse(transport.getExtensionParameter("SIZE"), ""));
    if (limit != null && limit > 0) {
      requireWithin(mail, limit, "that " + address() + " says it takes");
    }
    transport.sendMessage(Mime.parse(mail), new InternetAddress[] {new InternetAddress(to, false)});
  }

  /** {@code whose} follows the limit in the reason for a hold. */
  public static void requireWithin(byte[] mail, long limit, String whose) {
    if (mail.length > limit) {
      throw new DeliveryFailure(
          DeliveryFailure.Consequence.HOLD,
          String.format(
              Locale.US,
              "the mail has %,d bytes, which is more than the %,d %s, so it was not sent. Have the"
                  + " limit raised, or the referral sent with smaller attachments",
              mail.length,
              limit,
              whose));
    }
  }

  /** Greets the server, and signs in if there is an account. */
  public SMTPTransport connect(String own, @Nullable MailAccount account, Duration timeout)
      throws MessagingException {
    Properties properties = properties(own, account, timeout);
    properties.put("mail." + protocol + INTERRUPTIBLE, "true");
    SMTPTransport transport =
        (SMTPTransport) Session.getInstance(properties).getTransport(protocol);
    try {
      transport.connect(
          host,
          port,
          account == null ? null : account.name(),
          account == null ? null : account.secret());
    } catch (AuthenticationFailedException refused) {
      Optional.ofNullable(account).ifPresent(MailAccount::refused);
      throw refused;
    }
    return transport;
  }
}
