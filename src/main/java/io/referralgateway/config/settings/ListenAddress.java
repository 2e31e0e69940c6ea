package io.referralgateway.config.settings;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;
import java.net.InetSocketAddress;
import org.jspecify.annotations.Nullable;

/** Where a listener opens. */
public final class ListenAddress {
  private static final String LOOPBACK = "127.0.0.1";

  private final HostAndPort address;

  private ListenAddress(HostAndPort address) {
    this.address = address;
  }

  /** Reads {@code host:port}, or a port alone for loopback. The configuration binder calls this. */
  public static ListenAddress of(String text) {
    HostAndPort address =
        HostAndPort.fromString(
            text.matches(":?\\d+") ? LOOPBACK + ":" + text.replace(":", "") : text);
    if (!address.hasPort() || address.getPort() == 0) {
      throw new IllegalArgumentException("no port");
    }
    return new ListenAddress(address);
  }

  public String host() {
    return address.getHost();
  }

  public int port() {
    return address.getPort();
  }

  public boolean isLoopback() {
    return isLoopback(host());
  }

  public static boolean isLoopback(String host) {
    return host.equalsIgnoreCase("localhost")
        || (InetAddresses.isInetAddress(host) && InetAddresses.forString(host).isLoopbackAddress());
  }

  public InetSocketAddress resolved() {
    return new InetSocketAddress(host(), port());
  }

  @Override
  public boolean equals(@Nullable Object other) {
    return other instanceof ListenAddress listen && address.equals(listen.address);
  }

  @Override
  public int hashCode() {
    return address.hashCode();
  }

  @Override
  public String toString() {
    return address.toString();
  }
}
