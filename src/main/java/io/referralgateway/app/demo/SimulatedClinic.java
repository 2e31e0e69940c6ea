package io.referralgateway.app.demo;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.google.errorprone.annotations.CanIgnoreReturnValue;
import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.format.hl7v2.MessageType;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import java.io.Closeable;
import java.io.IOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.time.Duration;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;
import java.util.function.Consumer;

/** A clinic's EHR: it sends a REF, and listens for RRIs. */
final class SimulatedClinic implements Closeable {
  private final Consumer<String> say;
  private final ServerSocket listener = new ServerSocket(0, 0, InetAddress.getLoopbackAddress());
  private final CountDownLatch completed = new CountDownLatch(1);

  SimulatedClinic(Consumer<String> say) throws IOException {
    this.say = say;
    Thread thread = new Thread(this::listen, "demo-clinic");
    thread.setDaemon(true);
    thread.start();
  }

  int port() {
    return listener.getLocalPort();
  }

  /**
   * Holds the lock on the narration, so that the answer is told before whatever follows from it.
   */
  void refer(String message, int gatewayPort) throws IOException {
    synchronized (say) {
      Demo.tell(say, "The clinic sends a referral over MLLP:", message);
      Demo.tell(
          say,
          "The gateway has it on disk, and answers:",
          send(message.replace('\n', '\r').getBytes(UTF_8), gatewayPort));
    }
  }

  /** Gives the answer. */
  @CanIgnoreReturnValue
  String send(byte[] message, int gatewayPort) throws IOException {
    try (MllpSocket socket = MllpSocket.connect("127.0.0.1", gatewayPort, Duration.ofSeconds(30))) {
      return V2ByteCodec.decode(socket.exchange(message));
    }
  }

  boolean awaitCompletion(Duration patience) throws InterruptedException {
    return completed.await(patience.toSeconds(), TimeUnit.SECONDS);
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }

  private void listen() {
    while (!listener.isClosed()) {
      try (MllpSocket socket = new MllpSocket(listener.accept())) {
        Optional<byte[]> frame = socket.read();
        if (frame.isPresent()) {
          take(frame.get(), socket);
        }
      } catch (IOException e) {
        if (!listener.isClosed()) {
          say.accept("The clinic lost a connection: " + e.getMessage());
        }
      }
    }
  }

  private void take(byte[] frame, MllpSocket socket) throws IOException {
    V2Message rri = V2ByteCodec.parse(frame);
    Demo.tell(say, "The clinic gets an RRI:", V2ByteCodec.decode(frame));
    Segment header =
        Segment.empty("MSH")
            .with(4, "RIVERSIDE")
            .with(9, MessageType.ACK.name())
            .with(10, "ACK-" + rri.controlId())
            .with(11, "P")
            .with(12, rri.version());
    socket.write(
        V2ByteCodec.encode(
            new V2Message(
                List.of(header, Segment.empty("MSA").with(1, "AA").with(2, rri.controlId())))));
    if (rri.first("RF1").field(1).get(4).equals("completed")) {
      completed.countDown();
    }
  }
}
