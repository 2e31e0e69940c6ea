package io.referralgateway.channel.hl7v2.mllp;

import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.proxy.HttpProxyHandler;
import io.referralgateway.config.ProxySettings;
import org.jspecify.annotations.Nullable;

/**
 * Leads a connection through a proxy, where it has one. It has to be added after {@link MllpTls},
 * since the tunnel is made first.
 */
public final class MllpTunnel extends ChannelInboundHandlerAdapter {
  private final @Nullable ProxySettings proxy;

  public MllpTunnel(@Nullable ProxySettings proxy) {
    this.proxy = proxy;
  }

  @Override
  public void handlerAdded(ChannelHandlerContext context) {
    if (proxy != null) {
      context
          .pipeline()
          .addFirst(
              proxy.username() == null
                  ? new HttpProxyHandler(proxy.address())
                  : new HttpProxyHandler(
                      proxy.address(), proxy.username(), proxy.revealedPassword()));
    }
  }
}
