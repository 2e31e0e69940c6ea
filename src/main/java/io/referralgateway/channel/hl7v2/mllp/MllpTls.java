package io.referralgateway.channel.hl7v2.mllp;

import com.google.common.base.Throwables;
import com.google.common.net.InetAddresses;
import io.netty.channel.ChannelHandlerContext;
import io.netty.channel.ChannelInboundHandlerAdapter;
import io.netty.handler.ssl.SslHandler;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.Caller;
import java.net.InetSocketAddress;
import java.util.Optional;
import javax.net.ssl.SSLEngine;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.SSLPeerUnverifiedException;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.boot.ssl.SslOptions;

/**
 * Puts TLS at the head of a connection to the listener, where that has a certificate. Camel's own
 * option cannot ask for a certificate without demanding one.
 */
public final class MllpTls extends ChannelInboundHandlerAdapter {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.hl7v2.mllp.MllpTls");

  private final @Nullable SSLEngine engine;

  public MllpTls(Setup setup) {
    String bundle = setup.settings().mllp().sslBundle();
    this.engine = bundle == null ? null : newEngine(bundle, setup);
  }

  private static SSLEngine newEngine(String bundle, Setup setup) {
    SSLEngine engine = setup.tls().contextOf(bundle).createSSLEngine();
    SslOptions options = setup.tls().get(bundle).getOptions();
    Optional.ofNullable(options.getEnabledProtocols()).ifPresent(engine::setEnabledProtocols);
    Optional.ofNullable(options.getCiphers()).ifPresent(engine::setEnabledCipherSuites);
    engine.setUseClientMode(false);
    if (setup.settings().mllp().requireClientCertificate()) {
      engine.setNeedClientAuth(true);
    } else {
      engine.setWantClientAuth(
          setup.directory().configured().stream()
              .anyMatch(partner -> partner.mllpCertificate().isPresent()));
    }
    return engine;
  }

  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // The listener is all that follows from it.
  public void handlerAdded(ChannelHandlerContext context) {
    if (engine != null) {
      SslHandler tls = new SslHandler(engine);
      context.pipeline().addFirst(tls);
      tls.handshakeFuture()
          .addListener(
              done -> {
                // Any other message may quote what was sent in place of a handshake.
                if (done.cause() instanceof SSLException failure) {
                  LOG.warn(
                      "An MLLP client's TLS handshake failed: {}",
                      failure instanceof SSLHandshakeException
                          ? failure.getMessage()
                          : "it did not speak TLS");
                }
              });
    }
  }

  /**
   * That exception quotes the bytes that came, which are a patient's data if the client left TLS
   * off.
   */
  @Override
  @SuppressWarnings("FutureReturnValueIgnored") // Nothing follows from a close that fails.
  public void exceptionCaught(ChannelHandlerContext context, Throwable failure) {
    if (engine != null
        && Throwables.getCausalChain(failure).stream().anyMatch(SSLException.class::isInstance)) {
      context.close();
    } else {
      context.fireExceptionCaught(failure);
    }
  }

  static Caller callerOf(io.netty.channel.Channel channel) {
    SslHandler tls = channel.pipeline().get(SslHandler.class);
    String subject;
    try {
      subject = tls == null ? "" : tls.engine().getSession().getPeerPrincipal().getName();
    } catch (SSLPeerUnverifiedException none) {
      subject = "";
    }
    return new Caller(
        InetAddresses.toAddrString(((InetSocketAddress) channel.remoteAddress()).getAddress())
            .replaceFirst("%.*", ""),
        subject);
  }
}
