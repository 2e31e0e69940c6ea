package io.referralgateway.hl7v2.mllp;

import io.netty.channel.ChannelDuplexHandler;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelPromise;
import io.referralgateway.hl7v2.AckRequest;
import io.referralgateway.hl7v2.Acknowledgement;
import io.referralgateway.hl7v2.V2Bytes;
import io.referralgateway.referral.Refusal;
import java.time.Duration;
import java.util.concurrent.TimeUnit;
import org.jspecify.annotations.Nullable;

/**
 * Some receivers follow their CA with the application's answer on the same connection. Unless the
 * message ruled that out, this holds a CA back for a moment, and passes on the later answer
 * instead.
 */
public final class SecondAnswer extends ChannelDuplexHandler {
  private final Duration patience;
  private boolean mayFollow;
  private @Nullable MllpFrame accepted;

  public SecondAnswer(Duration patience) {
    this.patience = patience;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The caller holds the promise.
  public void write(ChannelHandlerContext context, Object message, ChannelPromise promise) {
    mayFollow =
        message instanceof byte[] bytes
            && V2Bytes.header(bytes)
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
      context.fireChannelRead(message);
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
      context.fireChannelRead(frame);
    }
  }

  private static boolean isCommitAccept(MllpFrame frame) {
    try {
      return frame.content().length < 65_536
          && Acknowledgement.of(V2Bytes.parse(frame.content())).code().equals("CA");
    } catch (Refusal unreadable) {
      return false;
    }
  }
}
