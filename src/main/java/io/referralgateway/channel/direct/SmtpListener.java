package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.DirectSettings;
import io.referralgateway.config.ListenAddress;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.LargeMessageSemaphore;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.io.SequenceInputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.Locale;
import org.apache.camel.ProducerTemplate;
import org.apache.commons.io.input.CloseShieldInputStream;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import org.subethamail.smtp.MessageHandler;
import org.subethamail.smtp.RejectException;
import org.subethamail.smtp.server.SMTPServer;

/**
 * The endpoint's SMTP server. It takes mail for the gateway's own addresses alone, and answers only
 * after the commit.
 */
@Component
public final class SmtpListener implements AutoCloseable {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.SmtpListener");

  private final Setup setup;
  private final ProducerTemplate routes;
  private final LargeMessageSemaphore largeMessages;
  private @Nullable SMTPServer server;

  SmtpListener(Setup setup, ProducerTemplate routes, LargeMessageSemaphore largeMessages) {
    this.setup = setup;
    this.routes = routes;
    this.largeMessages = largeMessages;
  }

  /** With a host name set and no Received header, the library makes no DNS look-up. */
  public void start(DirectSettings.Endpoint endpoint) {
    ListenAddress listen = requireNonNull(endpoint.listen());
    Settings.Limits limits = setup.settings().limits();
    try {
      SMTPServer started =
          SMTPServer.port(listen.port())
              .bindAddress(InetAddress.getAllByName(listen.host())[0])
              .hostName(endpoint.address().substring(endpoint.address().indexOf('@') + 1))
              .softwareName("Referral Gateway")
              .insertReceivedHeaders(false)
              .maxConnections(limits.connections())
              .connectionTimeoutMs(Math.toIntExact(limits.stalledFrame().toMillis()))
              .maxMessageSize(setup.settings().maxMessageBytes())
              .messageHandlerFactory(context -> new MailHandler())
              .build();
      started.start();
      server = started;
    } catch (UnknownHostException | RuntimeException failure) {
      throw new ConfigurationException(
          "gateway.direct.endpoint.listen: cannot listen on %s: %s"
              .formatted(listen, Throwables.getRootCause(failure).getMessage()));
    }
  }

  /** It stops before Camel does, since a mail that it has begun to take needs the routes. */
  @EventListener(ContextClosedEvent.class)
  @Override
  public synchronized void close() {
    if (server != null) {
      server.stop();
      server = null;
    }
  }

  private final class MailHandler implements MessageHandler {
    /** The envelope's sender proves nothing, and a notification has none. */
    @Override
    public void from(String sender) {}

    @Override
    public void recipient(String address) throws RejectException {
      if (!setup
          .settings()
          .direct()
          .addresses(DirectLink.Via.ENDPOINT, setup.directory())
          .contains(address.toLowerCase(Locale.ROOT))) {
        throw new RejectException(550, "5.7.1 no such address here, and nothing is relayed");
      }
    }

    @Override
    public String data(InputStream in) throws RejectException, IOException {
      byte[] beginning = in.readNBytes(LargeMessageSemaphore.LARGE + 1);
      boolean large = LargeMessageSemaphore.isLarge(beginning.length);
      if (large && !largeMessages.enterWithin(setup.settings().limits().stalledFrame())) {
        in.transferTo(OutputStream.nullOutputStream());
        throw new RejectException(
            451, "other large messages fill gateway.limits.large-messages; send this one again");
      }
      Answer answer;
      try {
        MailInput input =
            MailInput.read(
                new SequenceInputStream(
                    new ByteArrayInputStream(beginning), CloseShieldInputStream.wrap(in)),
                DirectLink.Via.ENDPOINT,
                setup.settings().maxMessageBytes());
        // Otherwise the rest of a mail that is too long would be read as SMTP commands.
        in.transferTo(OutputStream.nullOutputStream());
        answer =
            requireNonNull(routes.requestBody("direct:mail-intake", input, CommitResult.class))
                .answer();
      } catch (RuntimeException failure) {
        LOG.error("A mail could not be taken in:{}", SafeStackTrace.trace(failure));
        throw new RejectException(
            451, "the gateway failed to process or store the mail; send it again later");
      } finally {
        if (large) {
          largeMessages.leave();
        }
      }
      if (answer.status() != 250) {
        throw new RejectException(answer.status(), answer.body().text());
      }
      return answer.body().text();
    }

    @Override
    public void done() {}
  }
}
