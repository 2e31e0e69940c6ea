package io.referralgateway.support.peer;

import io.netty.handler.codec.http.HttpRequest;
import io.referralgateway.support.gateway.GatewayClient;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.UnknownHostException;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import org.littleshoot.proxy.HttpFilters;
import org.littleshoot.proxy.HttpFiltersSourceAdapter;
import org.littleshoot.proxy.HttpProxyServer;
import org.littleshoot.proxy.ProxyAuthenticator;
import org.littleshoot.proxy.impl.DefaultHttpProxyServer;

/** LittleProxy on loopback, with a password. It connects to 127.0.0.1 and nowhere else. */
public final class ProxyPeer implements AutoCloseable {
  public final int port = GatewayClient.freePort();
  private final List<String> requests = new CopyOnWriteArrayList<>();
  private final HttpProxyServer server =
      DefaultHttpProxyServer.bootstrap()
          .withAddress(new InetSocketAddress(InetAddress.getLoopbackAddress(), port))
          .withProxyAlias("proxy")
          .withServerResolver(
              (host, to) -> {
                if (!host.equals("127.0.0.1")) {
                  throw new UnknownHostException(host);
                }
                return new InetSocketAddress(InetAddress.getLoopbackAddress(), to);
              })
          .withProxyAuthenticator(
              new ProxyAuthenticator() {
                @Override
                public boolean authenticate(String user, String password) {
                  return user.equals("gateway") && password.equals("proxy-secret-token");
                }

                @Override
                public String getRealm() {
                  return "proxy";
                }
              })
          .withFiltersSource(
              new HttpFiltersSourceAdapter() {
                @Override
                public HttpFilters filterRequest(HttpRequest request) {
                  requests.add(request.method() + " " + request.uri());
                  return super.filterRequest(request);
                }
              })
          .start();

  /** The line under gateway, with these further keys in it. */
  public String section(String more) {
    return "proxy: {url: 'http://127.0.0.1:%d', username: gateway, password: proxy-secret-token, %s}\n"
        .formatted(port, more);
  }

  /** The method and the target of each request that had the password. */
  public List<String> requests() {
    return List.copyOf(requests);
  }

  @Override
  public void close() {
    server.abort();
  }
}
