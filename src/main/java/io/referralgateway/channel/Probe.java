package io.referralgateway.channel;

import com.google.common.base.Throwables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.config.keys.TlsBundles;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import java.io.IOException;
import java.net.InetAddress;
import java.net.Socket;
import java.net.SocketException;
import java.net.SocketTimeoutException;
import java.net.URI;
import java.security.cert.X509Certificate;
import java.time.Duration;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.jspecify.annotations.Nullable;

/** Tries the steps of reaching a partner, and keeps how each went. It sends no patient data. */
public final class Probe {
  /** One step at one address. */
  public record Step(String address, String name, boolean passed, String words) {}

  /** A step's work. It gives the words for its success. */
  public interface Work {
    String run() throws Exception;
  }

  private static final Duration LONGEST_WAIT = Duration.ofSeconds(10);

  /** Under TLS 1.3 a server refuses a client's certificate only after the handshake. */
  private static final int WAIT_FOR_REFUSAL_MILLIS = 500;

  private final Settings settings;
  private final List<Step> steps = new ArrayList<>();

  public Probe(Settings settings) {
    this.settings = settings;
  }

  public List<Step> steps() {
    return List.copyOf(steps);
  }

  public Duration timeout() {
    return Collections.min(List.of(LONGEST_WAIT, settings.delivery().timeout()));
  }

  /** Whether it passed. A failure is put in the words that a delivery's would have. */
  @CanIgnoreReturnValue
  public boolean step(URI address, String name, Work work) {
    try {
      steps.add(new Step(address.toString(), name, true, work.run()));
      return true;
    } catch (Exception failure) {
      String way = settings.wayTo(address);
      steps.add(
          new Step(
              address.toString(),
              name,
              false,
              failure instanceof Refusal refusal
                  ? refusal.text()
                  : ConnectionFault.of(failure, way, cause -> Optional.empty())
                      .map(known -> known.at(way).forOperator())
                      .orElseGet(
                          () -> String.valueOf(Throwables.getRootCause(failure).getMessage()))));
      return false;
    }
  }

  /** The name and the connection, and TLS if there is a context for it. */
  @CanIgnoreReturnValue
  public boolean reach(URI address, int usualPort, @Nullable SSLContext tls) {
    int port = address.getPort() > 0 ? address.getPort() : usualPort;
    Optional<ProxySettings> proxy = settings.proxyFor(address);
    return step(
            address,
            "name",
            () ->
                proxy.isPresent()
                    ? "the proxy looks it up"
                    : "it is " + InetAddress.getAllByName(address.getHost())[0].getHostAddress())
        && step(
            address,
            "connection",
            () -> {
              // A proxy passes plain HTTP on by itself, and may allow no tunnel to that port.
              try (Socket socket =
                  proxy.isPresent() && address.getScheme().equals("http")
                      ? PartnerSockets.connect(proxy.get().address(), timeout())
                      : PartnerSockets.connect(settings, address, port, timeout())) {
                return proxy
                    .map(each -> "made through the proxy " + each.url())
                    .orElse("made to port " + socket.getPort());
              }
            })
        && (tls == null || step(address, "TLS", () -> handshake(address, port, tls)));
  }

  /** The same for an http or https address of that partner's. */
  @CanIgnoreReturnValue
  public boolean reach(URI address, TlsBundles tls, Partner partner) {
    boolean secure = address.getScheme().equals("https");
    return reach(
        address,
        secure ? 443 : 80,
        secure ? tls.contextOf(partner.credentials().sslBundle()) : null);
  }

  private String handshake(URI address, int port, SSLContext context) throws IOException {
    try (SSLSocket socket =
        PartnerSockets.secured(
            PartnerSockets.connect(settings, address, port, timeout()),
            context,
            address.getHost())) {
      socket.startHandshake();
      X509Certificate shown = (X509Certificate) socket.getSession().getPeerCertificates()[0];
      String words =
          "%s, with a certificate that is valid until %s"
              .formatted(
                  socket.getSession().getProtocol(),
                  shown.getNotAfter().toInstant().atOffset(ZoneOffset.UTC).toLocalDate());
      socket.setSoTimeout(WAIT_FOR_REFUSAL_MILLIS);
      try {
        if (socket.getInputStream().read() < 0) {
          throw new SSLException("closed after the handshake");
        }
      } catch (SocketTimeoutException notRefused) {
        return words;
      }
      return words;
    } catch (SocketException closed) {
      throw new SSLException("closed in the handshake", closed);
    }
  }
}
