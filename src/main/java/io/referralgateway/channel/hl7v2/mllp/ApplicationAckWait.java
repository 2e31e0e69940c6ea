package io.referralgateway.channel.hl7v2.mllp;

import io.netty.buffer.ByteBuf;
import io.netty.buffer.ByteBufUtil;
import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.referralgateway.format.hl7v2.AckRequest;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.referral.diagnostics.Refusal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Some receivers follow their CA with the application's answer on the same connection. Unless the
 * message ruled that out, this holds a CA back for a moment, and passes on the later answer
 * instead.
 */
public final class ApplicationAckWait extends ChannelDuplexHandler {
  private final Duration patience;
  private boolean mayFollow;
  private boolean answered;
  private @Nullable MllpFrame accepted;

  public ApplicationAckWait(Duration patience) {
    this.patience = patience;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The caller holds the promise.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    // On a connection that the gateway opens, the encoder has framed the message by now.
    ByteBuf framed = (ByteBuf) message;
    byte[] start =
        ByteBufUtil.getBytes(
            framed, framed.readerIndex() + 1, Math.min(framed.readableBytes() - 1, 65_536));
    mayFollow =
        V2ByteCodec.header(start)
            .map(AckRequest::of)
            .filter(asked -> asked.application().equals("NE"))
            .isEmpty();
    context.write(message, promise);
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The task does nothing if an answer comes first.
  public void channelRead(ChannelHandlerContext context, Object message) {
    if (mayFollow
        && accepted == null
        && message instanceof MllpFrame frame
        && isCommitAccept(frame)) {
      accepted = frame;
      context
          .executor()
          .schedule(() -> release(context), patience.toMillis(), TimeUnit.MILLISECONDS);
    } else {
      accepted = null;
      pass(context, message);
    }
  }

  @Override
  public void channelInactive(ChannelHandlerContext context) {
    release(context);
    context.fireChannelInactive();
  }

  private void release(ChannelHandlerContext context) {
    MllpFrame frame = accepted;
    accepted = null;
    if (frame != null) {
      pass(context, frame);
    }
  }

  /** Only one answer goes on, since another would replace it while the route reads it. */
  private void pass(ChannelHandlerContext context, Object answer) {
    if (!answered) {
      answered = true;
      context.fireChannelRead(answer);
    }
  }

  private static boolean isCommitAccept(MllpFrame frame) {
    try {
      return frame.content().length < 65_536
          && Acknowledgement.of(V2ByteCodec.parse(frame.content())).code().equals("CA");
    } catch (Refusal unreadable) {
      return false;
    }
  }
}
