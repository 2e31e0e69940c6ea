package io.referralgateway.channel.direct;

import com.google.common.base.Throwables;
import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.channel.PollOrder;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.text.BoundedInput;
import jakarta.mail.MessagingException;
import java.io.IOException;
import java.io.InputStream;
import java.net.SocketException;
import java.net.UnknownHostException;
import java.security.GeneralSecurityException;
import java.time.Duration;
import java.time.Instant;
import org.apache.camel.Exchange;
import org.apache.camel.component.mail.MailMessage;
import org.apache.camel.spi.ExceptionHandler;
import org.apache.camel.support.DefaultMessage;
import org.eclipse.angus.mail.imap.IMAPMessage;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.stereotype.Component;

/**
 * Reads a mail from the HISP's mailbox. Camel removes it there only if its route ends without a
 * failure.
 */
@Component
public final class HispMailbox implements ExceptionHandler {
  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.transport.Mailbox");
  private static final Duration BETWEEN_WARNINGS = Duration.ofMinutes(10);

  /**
   * Leaves the mail in the mailbox. The cause has already been logged and put on the list of held
   * items.
   */
  private static final class LeftInMailboxException extends RuntimeException {
    LeftInMailboxException() {
      super("the mail stays in the mailbox", null, false, false);
    }
  }

  private final int limit;
  private final PollOrder order = new PollOrder();
  private volatile Instant nextWarning = Instant.MIN;

  HispMailbox(Setup setup) {
    this.limit = setup.settings().maxMessageBytes();
  }

  /** Reads the mail's bytes. None of its headers is copied to the Camel exchange. */
  public MailInput read(Exchange exchange) throws MessagingException, IOException {
    IMAPMessage message = (IMAPMessage) ((MailMessage) exchange.getIn()).getOriginalMessage();
    exchange.setIn(new DefaultMessage(exchange));
    order.requireEarlierStored(exchange);
    try (InputStream in = message.getMimeStream()) {
      return MailInput.of(BoundedInput.read(in, limit), DirectLink.Via.HISP);
    }
  }

  /** Of a mail that is too long the gateway has only the beginning, so that one stays too. */
  public void requireJudged(CommitResult committed) {
    if (committed.answer().status() == 451 || committed.answer().status() == 552) {
      throw new LeftInMailboxException();
    }
  }

  @Override
  public void handleException(Throwable failure) {
    if (Throwables.getCausalChain(failure).stream()
            .noneMatch(
                cause ->
                    cause instanceof LeftInMailboxException || cause instanceof NotStoredException)
        && Instant.now().isAfter(nextWarning)) {
      nextWarning = Instant.now().plus(BETWEEN_WARNINGS);
      Throwable cause = Throwables.getRootCause(failure);
      // These exceptions never quote a mail, so their text is safe to log.
      boolean safe =
          cause instanceof jakarta.mail.AuthenticationFailedException
              || cause instanceof jakarta.mail.FolderNotFoundException
              || cause instanceof OAuthTokens.NoTokenException
              || cause instanceof SocketException
              || cause instanceof GeneralSecurityException
              || cause instanceof UnknownHostException;
      LOG.warn(
          "The mailbox of gateway.direct.hisp cannot be read, and will be tried again: {}",
          safe ? cause.toString() : SafeStackTrace.trace(failure));
    }
  }

  @Override
  public void handleException(@Nullable String message, Throwable failure) {
    handleException(failure);
  }

  @Override
  public void handleException(
      @Nullable String message, @Nullable Exchange exchange, Throwable failure) {
    handleException(failure);
  }
}
