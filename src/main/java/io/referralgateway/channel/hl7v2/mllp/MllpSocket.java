package io.referralgateway.channel.hl7v2.mllp;

import io.referralgateway.channel.PartnerSockets;
import io.referralgateway.text.Spool;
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
import java.util.function.IntConsumer;
import java.util.function.Supplier;
import javax.net.ssl.SSLContext;
import org.apache.commons.io.file.PathUtils;

/** MLLP over a blocking socket. */
public final class MllpSocket implements Closeable {
  private static final int LARGEST_FRAME = 64 * 1024 * 1024;

  private final Socket socket;
  private final FrameScanner scanner;
  private final Deque<Spool> arrived = new ArrayDeque<>();
  private final byte[] buffer = new byte[8192];

  /** For the commands that play a partner. */
  public MllpSocket(Socket socket) {
    this(socket, () -> new Spool(LARGEST_FRAME, PathUtils.getTempDirectory()));
  }

  MllpSocket(Socket socket, Supplier<Spool> spools) {
    this.socket = socket;
    this.scanner = new FrameScanner(spools);
  }

  public static MllpSocket connect(String host, int port, Duration timeout) throws IOException {
    return new MllpSocket(PartnerSockets.connect(new InetSocketAddress(host, port), timeout));
  }

  /** The same connection under TLS. The server's certificate must be for that host. */
  public MllpSocket secured(SSLContext context, String host) throws IOException {
    return new MllpSocket(PartnerSockets.secured(socket, context, host));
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

  /**
   * The next frame, for the caller to close; empty once the other side has closed the connection.
   * {@code progress} is told the length of each piece that is kept.
   */
  Optional<Spool> readFrame(IntConsumer progress) throws IOException {
    for (long total = 0; arrived.isEmpty(); ) {
      int length = socket.getInputStream().read(buffer);
      if (length < 0) {
        return Optional.empty();
      }
      scanner.scan(buffer, length, arrived::add);
      total += length;
      progress.accept(total <= LARGEST_FRAME ? length : 0);
    }
    return Optional.of(arrived.remove());
  }

  /** The next message; empty once the other side has closed the connection. */
  public Optional<byte[]> read() throws IOException {
    try (Spool frame = readFrame(length -> {}).orElse(null)) {
      return frame == null ? Optional.empty() : Optional.of(frame.read().body().array());
    }
  }

  /** The next message, which has to begin within that time. */
  public byte[] read(Duration timeout) throws IOException {
    setTimeout(timeout);
    return expected();
  }

  void setTimeout(Duration timeout) throws IOException {
    socket.setSoTimeout(Math.toIntExact(timeout.toMillis()));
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
    try (socket;
        scanner) {
      arrived.forEach(Spool::close);
    }
  }
}
