package io.referralgateway.hl7v2.mllp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;

/**
 * Turns one connection's bytes into {@link MllpFrame}s. It stops reading while answers are owed, so
 * a fast sender cannot fill the heap, and it lets a sender that closes its side still get them.
 */
public final class MllpDecoder extends ChannelDuplexHandler {
  private final FrameScanner scanner;

  /** Frames read less frames written. Negative on a connection that the gateway opened. */
  private int unanswered;

  private boolean inputEnded;

  public MllpDecoder(int limit) {
    this.scanner = new FrameScanner(limit);
  }

  @Override
  public void channelActive(ChannelHandlerContext context) {
    context.channel().config().setOption(ChannelOption.ALLOW_HALF_CLOSURE, true);
    context.fireChannelActive();
  }

  @Override
  public void channelRead(ChannelHandlerContext context, Object message) {
    ByteBuf buffer = (ByteBuf) message;
    byte[] bytes = ByteBufUtil.getBytes(buffer);
    buffer.release();
    scanner.scan(
        bytes,
        bytes.length,
        frame -> {
          unanswered++;
          context.fireChannelRead(frame);
        });
    context.channel().config().setAutoRead(unanswered <= 0);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The caller holds the promise.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    context.write(
        message,
        promise
            .unvoid()
            .addListener(
                written -> {
                  unanswered--;
                  context.channel().config().setAutoRead(unanswered <= 0);
                  closeIfDone(context);
                }));
  }

  @Override
  public void userEventTriggered(ChannelHandlerContext context, Object event) {
    if (event instanceof ChannelInputShutdownEvent) {
      inputEnded = true;
      closeIfDone(context);
    }
    context.fireUserEventTriggered(event);
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from a close that fails.
  private void closeIfDone(ChannelHandlerContext context) {
    if (inputEnded && unanswered <= 0) {
      context.close();
    }
  }
}
