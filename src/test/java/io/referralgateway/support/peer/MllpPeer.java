package io.referralgateway.support.peer;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.hl7v2.mllp.MllpSocket;
import io.referralgateway.support.Hl7;
import io.referralgateway.support.Waiting;
import io.referralgateway.support.sample.Ref;
import io.referralgateway.text.Texts;
import java.io.Closeable;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.util.ArrayDeque;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Queue;
import java.util.concurrent.Callable;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Function;

/** A v2 partner's listener. It acknowledges each message, unless a script says otherwise. */
public final class MllpPeer implements Closeable {
  /** What the peer does with one message. */
  public interface Reaction {
    void to(Hl7 message, Socket socket) throws IOException;
  }

  private final ServerSocket listener;
  private final Map<String, List<Hl7>> received = new ConcurrentHashMap<>();
  private final Map<String, Queue<Reaction>> scripts = new ConcurrentHashMap<>();
  private final AtomicInteger connections = new AtomicInteger();

  public MllpPeer(int port) {
    try {
      listener = new ServerSocket(port, 50, InetAddress.getLoopbackAddress());
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    inBackground(
        () -> {
          while (true) {
            Socket socket = listener.accept();
            connections.incrementAndGet();
            inBackground(() -> serve(socket));
          }
        });
  }

  public static Reaction answers(Function<Hl7, String> answer) {
    return (message, socket) -> new MllpSocket(socket).write(answer.apply(message).getBytes(UTF_8));
  }

  public static Reaction acks(String code) {
    return answers(message -> message.ack(code));
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** How many it has accepted. */
  public int connections() {
    return connections.get();
  }

  /** The reactions to the next messages about a referral. */
  public void script(Ref ref, Reaction... reactions) {
    scripts.put(ref.number, new ConcurrentLinkedQueue<>(List.of(reactions)));
  }

  public List<Hl7> received(String number) {
    return List.copyOf(received.getOrDefault(number, List.of()));
  }

  public List<Hl7> awaitMessages(String number, int count) {
    return Waiting.until(() -> received(number), messages -> messages.size() >= count);
  }

  /** Waits for the RRI that has this Task status. */
  public Hl7 awaitStatus(String number, String status) {
    return Waiting.present(
        () ->
            received(number).stream()
                .filter(message -> message.get("RF1-1.4").equals(status))
                .findFirst());
  }

  @Override
  public void close() throws IOException {
    listener.close();
  }

  private Void serve(Socket socket) throws IOException {
    try (MllpSocket frames = new MllpSocket(socket)) {
      for (Optional<byte[]> frame = frames.read(); frame.isPresent(); frame = frames.read()) {
        Hl7 message = new Hl7(Texts.decode(frame.get()));
        received
            .computeIfAbsent(message.number(), number -> new CopyOnWriteArrayList<>())
            .add(message);
        requireNonNullElse(
                scripts.getOrDefault(message.number(), new ArrayDeque<>()).poll(), acks("AA"))
            .to(message, socket);
      }
    }
    return null;
  }

  /** A closed socket ends the work, which is how each of these threads stops. */
  private static void inBackground(Callable<?> work) {
    Thread thread = new Thread(new FutureTask<>(work));
    thread.setDaemon(true);
    thread.start();
  }
}
