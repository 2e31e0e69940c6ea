package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.channel.PartnerSockets;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.partner.MllpAddress;
import io.referralgateway.partner.Partner;
import io.referralgateway.text.Spool;
import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.Socket;
import java.net.SocketException;
import java.net.URI;
import java.time.Duration;
import java.util.Optional;
import java.util.function.IntConsumer;
import javax.net.ssl.SSLException;
import javax.net.ssl.SSLSocket;
import org.apache.commons.io.IOUtils;
import org.springframework.boot.ssl.SslOptions;

/** A connection to a partner's listener. */
public final class MllpConnection implements Closeable {
  private final Partner partner;
  private final Socket tcp;
  private final MllpSocket frames;

  private MllpConnection(Partner partner, Socket tcp, MllpSocket frames) {
    this.partner = partner;
    this.tcp = tcp;
    this.frames = frames;
  }

  public static MllpConnection open(Partner partner, URI address, Setup setup) throws IOException {
    Settings settings = setup.settings();
    Socket tcp =
        PartnerSockets.connect(settings, address, address.getPort(), settings.delivery().timeout());
    try {
      tcp.setTcpNoDelay(true);
      Socket socket =
          MllpAddress.isSecure(address)
              ? Deadline.within(settings, 0, tcp, unused -> handshake(tcp, partner, address, setup))
              : tcp;
      return new MllpConnection(partner, tcp, new MllpSocket(socket, settings::newSpool));
    } catch (IOException | RuntimeException failure) {
      tcp.close();
      throw failure;
    }
  }

  private static Socket handshake(Socket tcp, Partner partner, URI address, Setup setup)
      throws IOException {
    String bundle = partner.credentials().sslBundle();
    SSLSocket tls = PartnerSockets.secured(tcp, setup.tls().contextOf(bundle), address.getHost());
    SslOptions options = bundle == null ? SslOptions.NONE : setup.tls().get(bundle).getOptions();
    Optional.ofNullable(options.getEnabledProtocols()).ifPresent(tls::setEnabledProtocols);
    Optional.ofNullable(options.getCiphers()).ifPresent(tls::setEnabledCipherSuites);
    try {
      tls.startHandshake();
    } catch (SocketException closed) {
      throw new SSLException("closed in the handshake", closed);
    }
    return tls;
  }

  /** The settings under which it was opened. */
  public Partner partner() {
    return partner;
  }

  public void write(byte[] message) throws IOException {
    frames.write(message);
  }

  /** The next frame, for the caller to close. The partner may be silent for so long. */
  public Spool read(Duration silence, IntConsumer progress) throws IOException {
    frames.setTimeout(silence);
    return frames.readFrame(progress).orElseThrow(EOFException::new);
  }

  /** Ends a read or a write from another thread. Closing TLS could wait for that write. */
  public void abort() throws IOException {
    tcp.close();
  }

  @Override
  public void close() {
    IOUtils.closeQuietly(frames);
  }
}
