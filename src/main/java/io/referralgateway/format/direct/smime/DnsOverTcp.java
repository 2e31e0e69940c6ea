package io.referralgateway.format.direct.smime;

import java.io.DataInputStream;
import java.io.EOFException;
import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.Proxy;
import java.net.Socket;
import java.net.SocketException;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;
import org.xbill.DNS.Message;
import org.xbill.DNS.io.DefaultIoClientFactory;
import org.xbill.DNS.io.TcpIoClient;

/**
 * Gives each DNS query a connection of its own. dnsjava shares one among all queries to a server,
 * and fails those that are under way when the server closes it, which a server may do at any time.
 */
final class DnsOverTcp extends DefaultIoClientFactory implements TcpIoClient {
  private static final int TRIES = 3;

  @Override
  public TcpIoClient createOrGetTcpClient() {
    return this;
  }

  /** A query whose connection closes before the answer is asked again (RFC 7766, 6.2.4). */
  @Override
  public CompletableFuture<byte[]> sendAndReceiveTcp(
      @Nullable InetSocketAddress local,
      InetSocketAddress server,
      Message query,
      byte[] wire,
      Duration timeout) {
    for (int attempt = 1; ; attempt++) {
      try {
        return CompletableFuture.completedFuture(
            ask(server, wire, Math.toIntExact(timeout.toMillis())));
      } catch (IOException failure) {
        boolean closed = failure instanceof EOFException || failure instanceof SocketException;
        if (!closed || attempt == TRIES) {
          return CompletableFuture.failedFuture(failure);
        }
      }
    }
  }

  private static byte[] ask(InetSocketAddress server, byte[] query, int millis) throws IOException {
    try (Socket socket = new Socket(Proxy.NO_PROXY)) {
      socket.connect(server, millis);
      socket.setSoTimeout(millis);
      socket
          .getOutputStream()
          .write(
              ByteBuffer.allocate(Short.BYTES + query.length)
                  .putShort((short) query.length)
                  .put(query)
                  .array());
      DataInputStream in = new DataInputStream(socket.getInputStream());
      byte[] answer = new byte[in.readUnsignedShort()];
      in.readFully(answer);
      return answer;
    }
  }
}
