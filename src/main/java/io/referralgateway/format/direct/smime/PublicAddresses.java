package io.referralgateway.format.direct.smime;

import com.google.common.net.InetAddresses;
import io.referralgateway.partner.AddressRange;
import java.net.InetAddress;
import java.util.List;

/**
 * Tells the internet's addresses from those of a site's own network, by IANA's special-purpose
 * registries.
 */
final class PublicAddresses {
  private static final List<String> SPECIAL =
      List.of(
          "0.0.0.0/8",
          "10.0.0.0/8",
          "100.64.0.0/10",
          "127.0.0.0/8",
          "169.254.0.0/16",
          "172.16.0.0/12",
          "192.0.0.0/24",
          "192.168.0.0/16",
          "198.18.0.0/15",
          "224.0.0.0/3",
          // Teredo and 6to4 carry any IPv4 address within.
          "2001::/23",
          "2002::/16");

  private PublicAddresses() {}

  static boolean has(InetAddress address) {
    String text = InetAddresses.toAddrString(address);
    return (address.getAddress().length == 4 || AddressRange.contains("2000::/3", text))
        && SPECIAL.stream().noneMatch(range -> AddressRange.contains(range, text));
  }
}
