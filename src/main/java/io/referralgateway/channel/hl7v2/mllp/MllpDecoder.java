package io.referralgateway.channel.hl7v2.mllp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelOption;
import io.netty.channel.ChannelPromise;
import io.netty.channel.socket.ChannelInputShutdownEvent;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Spool;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.concurrent.Future;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;

/**
 * Turns one connection's bytes into {@link MllpFrame}s. It stops reading while answers are owed, so
 * a fast sender cannot fill the heap, and it lets a sender that closes its side still get them.
 */
public final class MllpDecoder extends ChannelDuplexHandler {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.hl7v2.mllp.MllpDecoder");

  private final FrameScanner scanner;
  private final Duration patience;
  private final LargeMessageSemaphore largeMessages;
  private LargeMessageSemaphore.@Nullable Turn turn;

  /** Whole frames that wait for a turn for the heap, or behind one that does. */
  private final Deque<Spool> arrived = new ArrayDeque<>();

  /** Frames read less frames written. */
  private int unanswered;

  private boolean inputEnded;

  private @Nullable Future<?> timer;

  /** An idle connection stays open for ever. One that is silent within a frame does not. */
  public MllpDecoder(Settings settings, LargeMessageSemaphore largeMessages) {
    this.largeMessages = largeMessages;
    this.patience = settings.limits().stalledFrame();
    this.scanner = new FrameScanner(settings::newSpool);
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
    try {
      scanner.scan(
          bytes,
          bytes.length,
          frame -> {
            unanswered++;
            arrived.add(frame);
          });
    } catch (IOException failure) {
      closeFor(context, failure);
    }
    readOn(context);
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    scanner.close();
    arrived.forEach(Spool::close);
    arrived.clear();
    endTurn();
    context.fireChannelInactive();
  }

  private void passOn(ChannelHandlerContext context) {
    while (!arrived.isEmpty()) {
      if (arrived.element().isLarge() && turn == null) {
        turn = largeMessages.enterNow().orElse(null);
        if (turn == null) {
          return;
        }
      }
      try (Spool frame = arrived.remove()) {
        context.fireChannelRead(new MllpFrame(frame.read(), MllpTls.callerOf(context.channel())));
      } catch (IOException failure) {
        closeFor(context, failure);
        return;
      }
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from a close that fails.
  private static void closeFor(ChannelHandlerContext context, IOException failure) {
    LOG.error(
        "An MLLP connection is closed: gateway.data-dir did not take its frame: {}",
        failure.getMessage());
    context.close();
  }

  /** While the gateway itself has paused reading, silence does not count as a stalled sender. */
  private void readOn(ChannelHandlerContext context) {
    if (context.channel().isActive()) {
      passOn(context);
    }
    if (unanswered <= 0) {
      endTurn();
    }
    boolean waiting = !arrived.isEmpty();
    context.channel().config().setAutoRead(unanswered <= 0);
    if (timer != null) {
      timer.cancel(false);
    }
    if (waiting) {
      timer = context.executor().schedule(() -> readOn(context), 50, TimeUnit.MILLISECONDS);
    } else if (scanner.isInFrame() && unanswered <= 0) {
      timer =
          context
              .executor()
              .schedule(() -> closeStalled(context), patience.toMillis(), TimeUnit.MILLISECONDS);
    }
  }

  private void endTurn() {
    if (turn != null) {
      turn.close();
      turn = null;
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from a close that fails.
  private static void closeStalled(ChannelHandlerContext context) {
    if (context.channel().isActive()) {
      LOG.warn("An MLLP connection is closed: its frame stalled for gateway.limits.stalled-frame");
      context.close();
    }
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The caller holds the promise.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    ChannelPromise written =
        promise
            .unvoid()
            .addListener(
                done -> {
                  unanswered--;
                  readOn(context);
                  closeIfDone(context);
                });
    if (message instanceof byte[] bytes && bytes.length == 0) {
      written.setSuccess(); // The sender asked for no answer.
    } else {
      context.write(message, written);
    }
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
