package io.referralgateway.channel.hl7v2.mllp;

import io.netty.channel.ChannelHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import java.util.concurrent.atomic.AtomicInteger;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/** Closes a connection that is one too many. */
@ChannelHandler.Sharable
public final class ConnectionLimit extends ChannelInboundHandlerAdapter {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.hl7v2.mllp.ConnectionLimit");

  private final int most;
  private final AtomicInteger open = new AtomicInteger();

  public ConnectionLimit(int most) {
    this.most = most;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from a close that fails.
  public void channelActive(ChannelHandlerContext context) {
    context.channel().closeFuture().addListener(closed -> open.decrementAndGet());
    if (open.incrementAndGet() > most) {
      LOG.warn(
          "An MLLP connection is closed at once: the {} of gateway.limits.connections are open",
          most);
      context.close();
    } else {
      context.fireChannelActive();
    }
  }
}
