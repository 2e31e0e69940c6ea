package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.channel.email.MailAccount;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.PollRecorder;
import io.referralgateway.store.database.Node;
import io.referralgateway.store.operations.PollStore;
import jakarta.mail.AuthenticationFailedException;
import org.apache.camel.Consumer;
import org.apache.camel.Endpoint;
import org.apache.camel.spi.PollingConsumerPollStrategy;
import org.springframework.beans.factory.ObjectProvider;
import org.springframework.stereotype.Component;

/** Lets one node read the HISP's mailbox, and records how each look at it ends. */
@Component
final class MailboxPollStrategy implements PollingConsumerPollStrategy {
  private final Settings settings;
  private final Node node;
  private final ObjectProvider<MailAccount> hispAccount;
  private final PollRecorder outcomes;

  MailboxPollStrategy(
      Node node, PollRecorder outcomes, Setup setup, ObjectProvider<MailAccount> hispAccount) {
    this.hispAccount = hispAccount;
    this.settings = setup.settings();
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
    if (Throwables.getCausalChain(failure).stream()
        .anyMatch(AuthenticationFailedException.class::isInstance)) {
      hispAccount.getObject().refused();
    }
    outcomes.failed(
        PollStore.MAILBOX,
        String.valueOf(
            MailFailures.of(
                    failure,
                    settings.wayTo(requireNonNull(requireNonNull(settings.direct().hisp()).imap())))
                .getMessage()));
    return false;
  }
}
