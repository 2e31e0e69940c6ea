package io.referralgateway.channel.hl7v2.mllp;

import java.io.Closeable;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Optional;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;

/** MLLP over a blocking socket, for the commands that play a partner. */
public final class MllpSocket implements Closeable {
  private static final int LARGEST_FRAME = 64 * 1024 * 1024;

  private final Socket socket;
  private final FrameScanner scanner = new FrameScanner(LARGEST_FRAME);
  private final Deque<MllpFrame> arrived = new ArrayDeque<>();

  public MllpSocket(Socket socket) {
    this.socket = socket;
  }

  public static MllpSocket connect(String host, int port, Duration timeout) throws IOException {
    Socket socket = new Socket();
    try {
      socket.connect(new InetSocketAddress(host, port), Math.toIntExact(timeout.toMillis()));
      socket.setSoTimeout(Math.toIntExact(timeout.toMillis()));
      return new MllpSocket(socket);
    } catch (IOException e) {
      socket.close();
      throw e;
    }
  }

  /** The same connection under TLS. The server's certificate must be for that host. */
  public MllpSocket secured(SSLContext context, String host) throws IOException {
    SSLSocket tls =
        (SSLSocket) context.getSocketFactory().createSocket(socket, host, socket.getPort(), true);
    SSLParameters parameters = tls.getSSLParameters();
    parameters.setEndpointIdentificationAlgorithm("HTTPS");
    tls.setSSLParameters(parameters);
    return new MllpSocket(tls);
  }

  public void write(byte[] message) throws IOException {
    socket
        .getOutputStream()
        .write(
            ByteBuffer.allocate(message.length + 3)
                .put(MllpFrame.START)
                .put(message)
                .put(MllpFrame.END)
                .put(MllpFrame.CR)
                .array());
  }

  /** The next message; empty once the other side has closed the connection. */
  public Optional<byte[]> read() throws IOException {
    byte[] buffer = new byte[8192];
    while (arrived.isEmpty()) {
      int length = socket.getInputStream().read(buffer);
      if (length < 0) {
        return Optional.empty();
      }
      scanner.scan(buffer, length, arrived::add);
    }
    return Optional.of(arrived.remove().content());
  }

  /** The next message, which has to begin within that time. */
  public byte[] read(Duration timeout) throws IOException {
    socket.setSoTimeout(Math.toIntExact(timeout.toMillis()));
    return expected();
  }

  /** Sends a message and waits for its answer. */
  public byte[] exchange(byte[] message) throws IOException {
    write(message);
    return expected();
  }

  private byte[] expected() throws IOException {
    return read()
        .orElseThrow(() -> new EOFException("the connection was closed without an answer"));
  }

  @Override
  public void close() throws IOException {
    socket.close();
  }
}
