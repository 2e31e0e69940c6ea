package io.referralgateway.config.settings;

import static java.util.Objects.requireNonNullElse;

import io.referralgateway.partner.DirectLink;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.partner.Secret;
import java.net.URI;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.boot.context.properties.bind.DefaultValue;
import org.springframework.boot.convert.DurationUnit;
import org.springframework.util.unit.DataSize;

/** Everything under {@code gateway.direct}. docs/direct.md describes each key. */
public record DirectSettings(
    @Nullable Hisp hisp,
    @Nullable Endpoint endpoint,
    @Nullable Xdr xdr,
    @DefaultValue("1h") @DurationUnit(ChronoUnit.SECONDS) Duration mdnTimeout,
    @DefaultValue("3") int mdnTries) {

  /** A mailbox at a provider that does the security. */
  public record Hisp(
      @DefaultValue("") String address,
      @Nullable String username,
      @Nullable Secret password,
      @Nullable URI imap,
      @Nullable URI smtp,
      @DefaultValue List<String> tlsAnchors,
      @DefaultValue("30s") @DurationUnit(ChronoUnit.SECONDS) Duration poll,
      @DefaultValue("dispatched") Mdns sendMdns,
      @Nullable DataSize maxMailSize,
      @Nullable Push push,
      PartnerSettings.@Nullable OAuth oauth) {

    public String login() {
      return requireNonNullElse(username, address);
    }
  }

  /**
   * The SMTP listener to which a HISP hands the gateway's mail, and the HISP's credentials there.
   */
  public record Push(
      @Nullable ListenAddress listen,
      @DefaultValue("") String sslBundle,
      @DefaultValue("") String username,
      @Nullable Secret password) {}

  /** Which notifications are the gateway's to send, and not the provider's. */
  public enum Mdns {
    NONE,
    DISPATCHED,
    ALL
  }

  /** The gateway as its own security agent. */
  public record Endpoint(
      @DefaultValue("") String address,
      @Nullable ListenAddress listen,
      @DefaultValue List<Key> keys,
      @DefaultValue List<String> anchors,
      @DefaultValue List<String> intermediates,
      @DefaultValue List<String> crls,
      @DefaultValue("true") boolean checkRevocation,
      boolean allowPrivateAddresses,
      @Nullable ListenAddress dns,
      @Nullable URI relay) {}

  /** The gateway as a sender and a recipient of XDR. */
  public record Xdr(@DefaultValue("") String address) {}

  /** A private key with its certificate. */
  public record Key(@DefaultValue("") String file, @Nullable Secret password) {}

  /** The way to a partner: the one that it names, or else the way for mail, or else XDR. */
  public DirectLink.Via wayTo(DirectLink link) {
    return requireNonNullElse(
        link.via(),
        hisp != null
            ? DirectLink.Via.HISP
            : endpoint == null && xdr != null ? DirectLink.Via.XDR : DirectLink.Via.ENDPOINT);
  }

  public boolean speaksXdr(Partner partner) {
    return partner.direct().filter(link -> wayTo(link) == DirectLink.Via.XDR).isPresent();
  }

  /** The gateway's own address on that way; empty where the way is not configured. */
  public String address(DirectLink.Via way) {
    String address =
        switch (way) {
          case HISP -> hisp == null ? "" : hisp.address();
          case ENDPOINT -> endpoint == null ? "" : endpoint.address();
          case XDR -> xdr == null ? "" : xdr.address();
        };
    return address.toLowerCase(Locale.ROOT);
  }

  /** That address, and each alias of a partner that is an address in the same domain. */
  public List<String> addresses(DirectLink.Via way, PartnerDirectory directory) {
    String own = address(way);
    Stream<String> aliases =
        directory.all().stream()
            .flatMap(partner -> partner.organisation().aliases().stream())
            .map(alias -> alias.toLowerCase(Locale.ROOT))
            .filter(alias -> own.contains("@") && alias.endsWith(own.substring(own.indexOf('@'))));
    return Stream.concat(Stream.of(own), aliases).distinct().toList();
  }
}
