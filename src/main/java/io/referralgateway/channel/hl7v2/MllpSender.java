package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import com.google.common.collect.Comparators;
import io.referralgateway.channel.hl7v2.mllp.MllpConnection;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.LargeDeliveries;
import io.referralgateway.text.Spool;
import java.io.EOFException;
import java.io.IOException;
import java.net.SocketException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import javax.net.ssl.SSLException;
import org.apache.camel.Body;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Sends a message to a partner's MLLP listener, and gives the answer that belongs to it. */
@Component
public final class MllpSender {
  /** Some listeners follow their CA with the application's answer. */
  private static final Duration SECOND_ANSWER = Duration.ofSeconds(2);

  static final int MOST_LATE_ANSWERS = 100;

  private final Setup setup;
  private final KeptConnections kept;
  private final LargeDeliveries large;
  private final Duration timeout;

  MllpSender(Setup setup, KeptConnections kept, LargeDeliveries large) {
    this.setup = setup;
    this.kept = kept;
    this.large = large;
    this.timeout = setup.settings().delivery().timeout();
  }

  public MllpAnswer send(@Variable("attempt") DeliveryAttempt attempt, @Body byte[] message)
      throws IOException {
    MllpConnection used = kept.take(attempt.partner()).orElse(null);
    if (used != null) {
      try {
        return exchange(used, true, attempt, message);
      } catch (EOFException | SocketException | SSLException closed) {
        // The partner had closed it, as any listener may while it is idle.
        attempt.requireCleared();
      }
    }
    try {
      return exchange(
          MllpConnection.open(attempt.partner(), attempt.address(), setup),
          false,
          attempt,
          message);
    } catch (EOFException closed) {
      throw new DeliveryFailure(
          DeliveryFailure.Consequence.RETRY_UNKNOWN,
          "the connection was closed before an answer came");
    }
  }

  /**
   * A connection is kept only if its answer has named the message in MSA-2. On one that is used
   * again, an answer that does not is therefore a late one, to an earlier message.
   */
  private MllpAnswer exchange(
      MllpConnection connection, boolean usedBefore, DeliveryAttempt attempt, byte[] message)
      throws IOException {
    boolean keepsOpen = requireNonNull(attempt.partner().settings().hl7v2()).keepOpen();
    List<MllpAnswer> late = new ArrayList<>();
    boolean keep = false;
    try {
      MllpAnswer answer =
          Deadline.within(
              setup.settings(),
              message.length,
              connection::abort,
              deadline -> {
                connection.write(message);
                MllpAnswer next = read(connection, timeout, deadline, attempt, message);
                while (usedBefore && !next.namesMessage() && late.size() < MOST_LATE_ANSWERS) {
                  late.add(next);
                  next = read(connection, timeout, deadline, attempt, message);
                }
                return keepsOpen || !next.mayBeFollowed()
                    ? next
                    : secondAnswer(connection, deadline, attempt, message).orElse(next);
              });
      keep = keepsOpen && answer.namesMessage();
      if (usedBefore && !keep) {
        throw DeliveryFailure.noAnswer(attempt.address().toString());
      }
      return answer;
    } finally {
      if (keep) {
        kept.put(connection);
      } else {
        connection.close();
      }
      late.forEach(answer -> kept.takeLate(attempt.partner(), answer.frame()));
    }
  }

  private Optional<MllpAnswer> secondAnswer(
      MllpConnection connection, Deadline deadline, DeliveryAttempt attempt, byte[] message) {
    try {
      return Optional.of(
          read(
              connection,
              Comparators.min(SECOND_ANSWER, timeout.dividedBy(2)),
              deadline,
              attempt,
              message));
    } catch (IOException none) {
      return Optional.empty();
    }
  }

  private MllpAnswer read(
      MllpConnection connection,
      Duration silence,
      Deadline deadline,
      DeliveryAttempt attempt,
      byte[] message)
      throws IOException {
    try (Spool frame = connection.read(silence, deadline::allowFor)) {
      return MllpAnswer.to(
          message, large.load(attempt, frame), setup.settings().limits().structure());
    }
  }
}
