package io.referralgateway.channel.direct;

import com.google.common.base.Throwables;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.operations.PollStore;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.FolderNotFoundException;
import java.util.List;
import javax.net.ssl.SSLException;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.springframework.stereotype.Component;

/** Lets one node read the HISP's mailbox, and records how each look at it ends. */
@Component
final class MailboxPollStrategy implements PollingConsumerPollStrategy {
  private final Node node;
  private final PollRecorder outcomes;

  MailboxPollStrategy(Node node, PollRecorder outcomes) {
    this.node = node;
    this.outcomes = outcomes;
  }

  @Override
  public boolean begin(Consumer consumer, Endpoint endpoint) {
    return node.isOnDuty();
  }

  @Override
  public void commit(Consumer consumer, Endpoint endpoint, int mails) {
    outcomes.succeeded(PollStore.MAILBOX);
  }

  /**
   * A server's error text may quote a mail, so the recorded reason names only the kind of failure.
   */
  @Override
  public boolean rollback(Consumer consumer, Endpoint endpoint, int tries, Exception failure) {
    List<Throwable> causes = Throwables.getCausalChain(failure);
    outcomes.failed(
        PollStore.MAILBOX,
        causes.stream().anyMatch(AuthenticationFailedException.class::isInstance)
            ? "the HISP did not accept gateway.direct.hisp.username and password"
            : causes.stream().anyMatch(FolderNotFoundException.class::isInstance)
                ? "the HISP has no such folder as gateway.direct.hisp.imap names"
                : causes.stream().anyMatch(SSLException.class::isInstance)
                    ? "TLS failed"
                    : "the server of gateway.direct.hisp.imap did not answer");
    return false;
  }
}
