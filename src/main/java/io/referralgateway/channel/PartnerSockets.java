package io.referralgateway.channel;

import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.ProxyHTTP;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** Opens TCP connections to partners, through {@code gateway.proxy} where that carries them. */
public final class PartnerSockets {
  private PartnerSockets() {}

  /** The time-out holds for the connection, and for each read from it. */
  public static Socket connect(Settings settings, URI address, int port, Duration timeout)
      throws IOException {
    Optional<ProxySettings> proxy = settings.proxyFor(address);
    if (proxy.isEmpty()) {
      return connect(new InetSocketAddress(address.getHost(), port), timeout);
    }
    ProxyHTTP tunnel = proxy.get().newTunnel();
    try {
      tunnel.connect(null, address.getHost(), port, Math.toIntExact(timeout.toMillis()));
    } catch (JSchException e) {
      throw new IOException(e);
    }
    return tunnel.getSocket();
  }

  public static Socket connect(InetSocketAddress server, Duration timeout) throws IOException {
    Socket socket = new Socket(Proxy.NO_PROXY);
    try {
      socket.connect(server, Math.toIntExact(timeout.toMillis()));
      socket.setSoTimeout(Math.toIntExact(timeout.toMillis()));
      return socket;
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** The same connection under TLS. The server's certificate must be for that host. */
  public static SSLSocket secured(Socket plain, SSLContext context, String host)
      throws IOException {
    SSLSocket tls =
        (SSLSocket) context.getSocketFactory().createSocket(plain, host, plain.getPort(), true);
    SSLParameters parameters = tls.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    tls.setSSLParameters(parameters);
    return tls;
  }
}
