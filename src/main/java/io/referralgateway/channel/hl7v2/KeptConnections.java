package io.referralgateway.channel.hl7v2;

import com.google.common.base.Stopwatch;
import io.referralgateway.channel.hl7v2.mllp.MllpConnection;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.OutcomeRecorder;
import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.V2ByteCodec;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.V2Reader;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.Spool;
import java.io.IOException;
import java.net.SocketTimeoutException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;
import java.util.function.Predicate;
import org.springframework.stereotype.Component;

/** The idle connections to partners that have {@code hl7v2.keep-open}. They cost no thread. */
@Component
public final class KeptConnections implements AutoCloseable {
  /** Shorter than the time after which a firewall forgets a connection without a word. */
  private static final Duration LONGEST_IDLE = Duration.ofMinutes(1);

  private static final Duration GLANCE = Duration.ofMillis(1);

  private record Idle(MllpConnection connection, Stopwatch since) {}

  /** By partner. Each list is read and changed only under the map's lock for its key. */
  private final Map<String, List<Idle>> idle = new ConcurrentHashMap<>();

  private final Setup setup;
  private final V2Receiver receiver;
  private final OutcomeRecorder outcomes;

  KeptConnections(Setup setup, V2Receiver receiver, OutcomeRecorder outcomes) {
    this.setup = setup;
    this.receiver = receiver;
    this.outcomes = outcomes;
  }

  void put(MllpConnection connection) {
    change(
        connection.partner().id(), own -> own.add(new Idle(connection, Stopwatch.createStarted())));
  }

  /** Those that were opened under earlier settings are closed first. */
  Optional<MllpConnection> take(Partner partner) {
    List<MllpConnection> taken = new ArrayList<>();
    review(partner.id(), each -> !each.connection().partner().equals(partner));
    change(
        partner.id(),
        own -> {
          if (!own.isEmpty()) {
            taken.add(own.remove(own.size() - 1).connection());
          }
        });
    return taken.stream().findFirst();
  }

  /** Takes in what partners have written meanwhile, and closes what is no longer needed. */
  public void review() {
    List.copyOf(idle.keySet()).forEach(partner -> review(partner, each -> true));
  }

  private void review(String partner, Predicate<Idle> chosen) {
    List<Runnable> late = new ArrayList<>();
    change(partner, own -> own.removeIf(each -> chosen.test(each) && !staysOpen(each, late)));
    late.forEach(Runnable::run);
  }

  private boolean staysOpen(Idle each, List<Runnable> late) {
    MllpConnection connection = each.connection();
    Partner partner = connection.partner();
    try {
      return Deadline.within(
          setup.settings(),
          0,
          connection::abort,
          unused -> {
            while (late.size() < MllpSender.MOST_LATE_ANSWERS) {
              try (Spool frame = connection.read(GLANCE, length -> {})) {
                Bytes answer = frame.read().body();
                late.add(() -> takeLate(partner, answer));
              }
            }
            return true;
          });
    } catch (IOException silentOrClosed) {
      boolean wanted =
          silentOrClosed instanceof SocketTimeoutException
              && each.since().elapsed().compareTo(LONGEST_IDLE) < 0
              && setup.directory().byId(partner.id()).filter(partner::equals).isPresent();
      if (!wanted) {
        connection.close();
      }
      return wanted;
    }
  }

  /**
   * A second answer, such as the refusal or the RRI after a CA, counts as if the partner had sent
   * it to the gateway's listener. A positive ACK says nothing new.
   */
  void takeLate(Partner partner, Bytes frame) {
    if (!isPositiveAck(frame)) {
      outcomes.take(partner, () -> receiver.read(new V2Input(frame, partner, null, null)));
    }
  }

  private boolean isPositiveAck(Bytes frame) {
    try {
      setup.settings().limits().structure().check(frame.array());
      V2Message message = V2ByteCodec.parse(frame.array());
      return V2Reader.isOnlyAnAck(message) && Acknowledgement.of(message).isPositive();
    } catch (Refusal unreadable) {
      return false;
    }
  }

  private void change(String partner, Consumer<List<Idle>> change) {
    idle.compute(
        partner,
        (unused, before) -> {
          List<Idle> own = before == null ? new ArrayList<>() : before;
          change.accept(own);
          return own.isEmpty() ? null : own;
        });
  }

  @Override
  public void close() {
    for (String partner : List.copyOf(idle.keySet())) {
      change(
          partner,
          own -> {
            own.forEach(each -> each.connection().close());
            own.clear();
          });
    }
  }
}
