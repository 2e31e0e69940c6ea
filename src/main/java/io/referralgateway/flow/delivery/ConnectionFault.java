package io.referralgateway.flow.delivery;

import static java.util.stream.Collectors.joining;

import com.google.common.base.Throwables;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import java.io.IOException;
import java.net.ConnectException;
import java.net.NoRouteToHostException;
import java.net.SocketTimeoutException;
import java.net.UnknownHostException;
import java.nio.channels.UnresolvedAddressException;
import java.security.cert.CertPathBuilderException;
import java.security.cert.CertificateExpiredException;
import java.security.cert.CertificateNotYetValidException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLPeerUnverifiedException;

/**
 * Why a server was not reached, with the address and the likely cure. Deliveries, polls and the
 * test of a partner all use these words, which quote nothing that the server has sent.
 */
public final class ConnectionFault {
  private ConnectionFault() {}

  /**
   * The protocol is asked first. Empty for an exception that neither it nor the network explains.
   */
  public static Optional<DeliveryFailure> of(
      Throwable exception,
      String address,
      Function<Throwable, Optional<DeliveryFailure>> ofProtocol) {
    return Throwables.getCausalChain(exception).stream()
        .flatMap(
            cause ->
                cause instanceof DeliveryFailure failure
                    ? Stream.of(failure)
                    : ofProtocol.apply(cause).stream())
        .findFirst()
        .or(() -> of(exception, address));
  }

  /** Empty for an exception that is not of the network. */
  public static Optional<DeliveryFailure> of(Throwable exception, String address) {
    List<Throwable> causes = Throwables.getCausalChain(exception);
    String said =
        causes.stream()
            .map(cause -> cause.getClass().getSimpleName() + " " + cause.getMessage())
            .collect(joining(" "))
            .toLowerCase(Locale.ROOT);
    Optional<Throwable> late =
        causes.stream().filter(Deadline.Passed.class::isInstance).findFirst();
    if (late.isPresent()) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "no whole answer came from %s in the %s that gateway.delivery.timeout allows for a message of this size"
                  .formatted(address, late.get().getMessage())));
    }
    if (has(causes, UnknownHostException.class, UnresolvedAddressException.class)) {
      return notSent("the name in " + address + " is not known to the DNS; check its spelling");
    }
    if (said.matches(
        "(?s).*(proxyconnect|unable to tunnel|proxy error|connection through proxy failed).*")) {
      return notSent(
          "no connection could be made to "
              + address
              + ": the proxy made none; check its password, and that it allows this host and port");
    }
    if (said.matches(
            "(?s).*(connecttimeout|connect timed out|connection timed out|socket is not"
                + " established).*")
        || has(causes, NoRouteToHostException.class)) {
      return notSent(
          "no connection could be made to "
              + address
              + ": it does not answer; check the host, and any firewall on the way");
    }
    if (has(causes, ConnectException.class)) {
      return notSent(
          "no connection could be made to "
              + address
              + ": nothing listens there; check the port, and that the server is running");
    }
    if (has(causes, SSLException.class)) {
      return Optional.of(
          new DeliveryFailure(
              Consequence.RETRY_UNKNOWN,
              "TLS failed with " + address + ": " + ofTls(causes, said)));
    }
    if (has(causes, SocketTimeoutException.class)) {
      return Optional.of(DeliveryFailure.noAnswer(address));
    }
    return has(causes, IOException.class)
        ? Optional.of(
            new DeliveryFailure(
                Consequence.RETRY_UNKNOWN,
                "the connection broke before an answer came from " + address))
        : Optional.empty();
  }

  private static String ofTls(List<Throwable> causes, String said) {
    if (has(causes, CertificateExpiredException.class, CertificateNotYetValidException.class)) {
      return "its certificate has expired, or is not valid yet; ask for it to be renewed";
    }
    if (has(causes, CertPathBuilderException.class) || said.contains("pkix")) {
      return "its certificate does not chain to a trusted anchor; add the issuer to the partner's"
          + " ssl-bundle, or for a HISP to tls-anchors";
    }
    if (has(causes, SSLPeerUnverifiedException.class)
        || said.matches("(?s).*no (subject alternative|name matching).*")) {
      return "its certificate is for another name; use that name in the address";
    }
    if (said.matches(
        "(?s).*(bad_certificate|certificate_required|certificate_unknown|unknown_ca|certificate_expired).*")) {
      return "it wants a client certificate that it trusts; put one in the keystore of the"
          + " partner's ssl-bundle";
    }
    return said.matches("(?s).*(notsslrecord|unrecognized (ssl|record)|plaintext).*")
        ? "it does not speak TLS on this port; check the port and the scheme"
        : "it ended the handshake or the connection; check that it speaks TLS 1.2 or later on this"
            + " port, and whether it wants a client certificate";
  }

  private static Optional<DeliveryFailure> notSent(String words) {
    return Optional.of(new DeliveryFailure(Consequence.RETRY, words));
  }

  private static boolean has(List<Throwable> causes, Class<?>... kinds) {
    return causes.stream()
        .anyMatch(cause -> Arrays.stream(kinds).anyMatch(kind -> kind.isInstance(cause)));
  }
}
