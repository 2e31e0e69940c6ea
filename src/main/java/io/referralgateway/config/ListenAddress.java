package io.referralgateway.config;

import com.google.common.net.HostAndPort;
import com.google.common.net.InetAddresses;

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

  static boolean isLoopback(String host) {
    return host.equalsIgnoreCase("localhost")
        || (InetAddresses.isInetAddress(host) && InetAddresses.forString(host).isLoopbackAddress());
  }

  @Override
  public String toString() {
    return address.toString();
  }
}
