package io.referralgateway.config.settings;

import static java.util.Objects.requireNonNull;

import com.google.common.net.InetAddresses;
import com.jcraft.jsch.ProxyHTTP;
import io.referralgateway.partner.AddressRange;
import io.referralgateway.partner.Secret;
import java.net.InetSocketAddress;
import java.net.URI;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;

/** {@code gateway.proxy}. docs/configuration.md describes each key. */
public record ProxySettings(
    @Nullable URI url,
    @Nullable String username,
    @Nullable Secret password,
    @DefaultValue({"localhost", "127.0.0.0/8", "::1"}) List<String> except,
    @DefaultValue List<Tunnel> tunnel) {
  /** A protocol that is not HTTP, and that can pass a proxy by CONNECT. */
  public enum Tunnel {
    MLLP("mllps?"),
    SFTP("sftp"),
    MAIL("(smtp|imap)s?");

    private final String schemes;

    Tunnel(String schemes) {
      this.schemes = schemes;
    }
  }

  private static final int HTTP_PORT = 80;

  public String host() {
    return requireNonNull(url).getHost();
  }

  public int port() {
    return requireNonNull(url).getPort() > 0 ? url.getPort() : HTTP_PORT;
  }

  public InetSocketAddress address() {
    return new InetSocketAddress(host(), port());
  }

  /** Empty where the proxy needs none. */
  public String revealedPassword() {
    return password == null ? "" : password.reveal();
  }

  /** For one connection, which it makes by CONNECT. */
  public ProxyHTTP newTunnel() {
    ProxyHTTP connect = new ProxyHTTP(host(), port());
    Optional.ofNullable(username)
        .ifPresent(name -> connect.setUserPasswd(name, revealedPassword()));
    return connect;
  }

  public boolean carries(URI target) {
    String scheme = String.valueOf(target.getScheme()).toLowerCase(Locale.ROOT);
    return (scheme.matches("https?")
            || tunnel.stream().anyMatch(each -> scheme.matches(each.schemes)))
        && target.getHost() != null
        && except.stream()
            .noneMatch(
                each ->
                    covers(
                        each.toLowerCase(Locale.ROOT),
                        target.getHost().toLowerCase(Locale.ROOT).replaceAll("[\\[\\]]", "")));
  }

  /** A name covers its subdomains. A range covers only a host that is written as an IP address. */
  private static boolean covers(String exception, String host) {
    if (AddressRange.isValid(exception)) {
      return InetAddresses.isInetAddress(host) && AddressRange.contains(exception, host);
    }
    return ("." + host).endsWith("." + exception.replaceFirst("^\\*?\\.", ""));
  }
}
