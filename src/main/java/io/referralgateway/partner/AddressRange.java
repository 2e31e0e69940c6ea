package io.referralgateway.partner;

import com.google.common.net.InetAddresses;
import org.springframework.security.web.util.matcher.IpAddressMatcher;

/**
 * An IP address, or a range in CIDR notation. A host name is none, since it would have to be looked
 * up.
 */
public final class AddressRange {
  private AddressRange() {}

  public static boolean isValid(String range) {
    String address = range.replaceFirst("/\\d{1,3}$", "");
    return InetAddresses.isInetAddress(address)
        && (address.equals(range)
            || Integer.parseInt(range.substring(address.length() + 1))
                <= 8 * InetAddresses.forString(address).getAddress().length);
  }

  public static boolean contains(String range, String address) {
    return new IpAddressMatcher(range).matches(address);
  }
}
