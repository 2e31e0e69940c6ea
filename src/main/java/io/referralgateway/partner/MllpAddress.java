package io.referralgateway.partner;

import java.net.URI;

/** Addresses written as {@code mllp://host:port}. */
public final class MllpAddress {
  private MllpAddress() {}

  public static boolean isValid(URI address) {
    return "mllp".equalsIgnoreCase(address.getScheme())
        && address.getHost() != null
        && address.getPort() > 0
        && address.getPort() <= 0xffff
        && address.getUserInfo() == null
        && address.getQuery() == null;
  }
}
