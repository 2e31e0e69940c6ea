package io.referralgateway.config;

import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import java.io.IOException;
import java.net.Authenticator;
import java.net.InetSocketAddress;
import java.net.PasswordAuthentication;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.SocketAddress;
import java.net.URI;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sends the whole process's HTTP through {@code gateway.proxy}, until it is closed. Only so are the
 * calls reached that the JDK and Spring Security make themselves, for revocation lists and an
 * OpenID provider's keys.
 */
public final class OutboundProxy implements AutoCloseable {
  private final @Nullable ProxySelector earlierSelector = ProxySelector.getDefault();
  private final @Nullable Authenticator earlierAuthenticator = Authenticator.getDefault();
  private final boolean inForce;

  /** Without that key it changes nothing. */
  public OutboundProxy(Settings settings) {
    ProxySettings proxy = settings.proxy();
    inForce = proxy != null;
    if (proxy != null) {

      ProxySelector.setDefault(selector(proxy));
      Authenticator.setDefault(authenticator(proxy));
    }
  }

  /**
   * By default the JDK gives a proxy no password for an https address. It reads this setting once,
   * so the program calls this first.
   */
  public static void allowPasswordInTunnels() {
    System.getProperties().putIfAbsent("jdk.http.auth.tunneling.disabledSchemes", "");
  }

  @Override
  public void close() {
    if (inForce) {
      ProxySelector.setDefault(earlierSelector);
      Authenticator.setDefault(earlierAuthenticator);
    }
  }

  private static ProxySelector selector(ProxySettings proxy) {
    return new ProxySelector() {
      @Override
      public List<Proxy> select(URI target) {
        return List.of(
            proxy.carries(target)
                ? new Proxy(
                    Proxy.Type.HTTP, InetSocketAddress.createUnresolved(proxy.host(), proxy.port()))
                : Proxy.NO_PROXY);
      }

      /** There is no other proxy to try, and the caller reports the failure. */
      @Override
      public void connectFailed(URI target, SocketAddress address, IOException failure) {}
    };
  }

  /** A server that asks for a password must not get the proxy's. */
  private static Authenticator authenticator(ProxySettings proxy) {
    return new Authenticator() {
      @Override
      protected @Nullable PasswordAuthentication getPasswordAuthentication() {
        return proxy.username() != null
                && proxy.host().equalsIgnoreCase(getRequestingHost())
                && proxy.port() == getRequestingPort()
            ? new PasswordAuthentication(proxy.username(), proxy.revealedPassword().toCharArray())
            : null;
      }
    };
  }
}
