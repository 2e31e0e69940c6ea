package io.referralgateway.channel;

import io.referralgateway.config.keys.TlsBundles;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import org.apache.http.HttpHost;
import org.apache.http.conn.socket.LayeredConnectionSocketFactory;
import org.apache.http.conn.ssl.SSLConnectionSocketFactory;
import org.apache.http.protocol.HttpContext;
import org.jspecify.annotations.Nullable;

/** Makes each connection with the SSL bundle as it is then, so that a client outlasts a renewal. */
record RenewedTls(TlsBundles tls, @Nullable String bundle)
    implements LayeredConnectionSocketFactory {
  @Override
  public Socket createSocket(HttpContext context) throws IOException {
    return present().createSocket(context);
  }

  @Override
  public Socket connectSocket(
      int timeout,
      Socket socket,
      HttpHost host,
      InetSocketAddress remote,
      InetSocketAddress local,
      HttpContext context)
      throws IOException {
    return present().connectSocket(timeout, socket, host, remote, local, context);
  }

  @Override
  public Socket createLayeredSocket(Socket tunnel, String host, int port, HttpContext context)
      throws IOException {
    return present().createLayeredSocket(tunnel, host, port, context);
  }

  private SSLConnectionSocketFactory present() {
    return new SSLConnectionSocketFactory(tls.contextOf(bundle));
  }
}
