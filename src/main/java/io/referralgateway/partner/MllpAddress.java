package io.referralgateway.partner;

import java.net.URI;

/** Addresses written as {@code mllp://host:port}, or {@code mllps://} for TLS. */
public final class MllpAddress {
  private MllpAddress() {}

  public static boolean isSecure(URI address) {
    return "mllps".equalsIgnoreCase(address.getScheme());
  }

  public static boolean isValid(URI address) {
    return ("mllp".equalsIgnoreCase(address.getScheme()) || isSecure(address))
        && address.getHost() != null
        && address.getPort() > 0
        && address.getPort() <= 0xffff
        && address.getUserInfo() == null
        && address.getQuery() == null;
  }
}
