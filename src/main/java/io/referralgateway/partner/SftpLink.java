package io.referralgateway.partner;

import static java.util.stream.Collectors.joining;

import java.net.URI;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Optional;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;

/**
 * How the gateway signs in to a partner's SFTP server. docs/routes.md describes each key.
 *
 * @param hostKey the server's public keys, each as its type and its base64
 */
public record SftpLink(
    @DefaultValue List<String> hostKey,
    @Nullable Secret password,
    @Nullable String privateKey,
    @Nullable Secret privateKeyPassword,
    @DefaultValue("1m") @DurationUnit(ChronoUnit.SECONDS) Duration poll,
    @DefaultValue("30s") @DurationUnit(ChronoUnit.SECONDS) Duration settle) {
  private static final int PORT = 22;

  /** A line of ssh-keyscan or of a .pub file also has a host or a comment. */
  private static final Pattern KEY =
      Pattern.compile("(?:^|\\s)((?:ssh|ecdsa)-[\\w-]+)\\s+(AAAA[A-Za-z0-9+/]+=*)(?:\\s|$)");

  public static boolean isAddress(@Nullable URI address) {
    return address != null && "sftp".equals(address.getScheme());
  }

  public static int portOf(URI address) {
    return address.getPort() > 0 ? address.getPort() : PORT;
  }

  /**
   * A path that starts with /~ is in the user's home, and any other starts at the server's root.
   */
  public static String folderOf(URI address) {
    String path = address.getPath().replaceFirst("(.)/+$", "$1");
    return path.isEmpty() || path.equals("/~") ? "." : path.replaceFirst("^/~/", "");
  }

  /** Empty for a text that is no public key. */
  public static Optional<String> keyIn(String line) {
    return KEY.matcher(line).results().findFirst().map(key -> key.group(1) + " " + key.group(2));
  }

  /** The pinned keys as a known_hosts file for the server at that address. */
  public String knownHosts(URI address) {
    String host =
        portOf(address) == PORT
            ? address.getHost()
            : "[" + address.getHost() + "]:" + portOf(address);
    return hostKey.stream()
        .flatMap(line -> keyIn(line).stream())
        .map(key -> host + " " + key + "\n")
        .collect(joining());
  }
}
