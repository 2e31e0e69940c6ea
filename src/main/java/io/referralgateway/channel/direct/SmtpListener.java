package io.referralgateway.channel.direct;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.DirectSettings;
import io.referralgateway.config.settings.ListenAddress;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.partner.DirectLink;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.LargeMessageSemaphore;
import io.referralgateway.text.Spool;
import java.io.IOException;
import java.io.InputStream;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.UnaryOperator;
import javax.net.ssl.SSLSocket;
import org.apache.camel.ProducerTemplate;
import org.apache.commons.lang3.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.context.event.ContextClosedEvent;
import org.springframework.context.event.EventListener;
import org.springframework.stereotype.Component;
import org.subethamail.smtp.MessageHandler;
import org.subethamail.smtp.RejectException;
import org.subethamail.smtp.auth.EasyAuthenticationHandlerFactory;
import org.subethamail.smtp.auth.LoginFailedException;
import org.subethamail.smtp.server.SMTPServer;

/**
 * The SMTP server of the endpoint, and the one for a HISP that pushes. Each takes mail for the
 * gateway's own addresses alone, and answers only after the commit.
 */
@Component
public final class SmtpListener implements AutoCloseable {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.transport.SmtpListener");

  private static final Answer NOT_STORED =
      new Answer(
          451, Bytes.of("the gateway failed to process or store the mail; send it again later"));

  private final Setup setup;
  private final ProducerTemplate routes;
  private final LargeMessageSemaphore largeMessages;
  private final List<SMTPServer> servers = new ArrayList<>();

  SmtpListener(Setup setup, ProducerTemplate routes, LargeMessageSemaphore largeMessages) {
    this.setup = setup;
    this.routes = routes;
    this.largeMessages = largeMessages;
  }

  public void start(DirectSettings.Endpoint endpoint) {
    start(
        DirectLink.Via.ENDPOINT,
        "gateway.direct.endpoint.listen",
        requireNonNull(endpoint.listen()),
        UnaryOperator.identity());
  }

  /**
   * The gateway believes the From of whatever comes this way, so nothing is taken before STARTTLS
   * and AUTH.
   */
  public void start(DirectSettings.Push push) {
    start(
        DirectLink.Via.HISP,
        "gateway.direct.hisp.push.listen",
        requireNonNull(push.listen()),
        server ->
            server
                .enableTLS()
                .requireTLS()
                .requireAuth()
                .startTlsSocketFactory(
                    plain -> {
                      SSLSocket secured =
                          (SSLSocket)
                              setup
                                  .tls()
                                  .contextOf(push.sslBundle())
                                  .getSocketFactory()
                                  .createSocket(plain, null, true);
                      secured.setUseClientMode(false);
                      return secured;
                    })
                .authenticationHandlerFactory(
                    new EasyAuthenticationHandlerFactory(
                        (name, password, context) -> {
                          if (!requireNonNull(push.password()).matches(password)
                              || !push.username().equals(name)) {
                            LOG.warn(
                                "An SMTP client at {} did not know"
                                    + " gateway.direct.hisp.push.username and password",
                                context.getRemoteAddress());
                            throw new LoginFailedException();
                          }
                        })));
  }

  /** With a host name set and no Received header, the library makes no DNS look-up. */
  private synchronized void start(
      DirectLink.Via via,
      String key,
      ListenAddress listen,
      UnaryOperator<SMTPServer.Builder> secured) {
    Settings.Limits limits = setup.settings().limits();
    try {
      SMTPServer server =
          secured
              .apply(
                  SMTPServer.port(listen.port())
                      .bindAddress(InetAddress.getAllByName(listen.host())[0])
                      .hostName(
                          StringUtils.substringAfter(setup.settings().direct().address(via), '@'))
                      .softwareName("Referral Gateway")
                      .insertReceivedHeaders(false)
                      .maxConnections(limits.connections())
                      .connectionTimeoutMs(Math.toIntExact(limits.stalledFrame().toMillis()))
                      .maxMessageSize(setup.settings().maxMessageBytes())
                      .messageHandlerFactory(context -> new MailHandler(via)))
              .build();
      server.start();
      servers.add(server);
    } catch (UnknownHostException | RuntimeException failure) {
      throw new ConfigurationException(
          "%s: cannot listen on %s: %s"
              .formatted(key, listen, Throwables.getRootCause(failure).getMessage()));
    }
  }

  /** It stops before Camel does, since a mail that it has begun to take needs the routes. */
  @EventListener(ContextClosedEvent.class)
  @Override
  public synchronized void close() {
    servers.forEach(SMTPServer::stop);
    servers.clear();
  }

  private final class MailHandler implements MessageHandler {
    private final DirectLink.Via via;

    MailHandler(DirectLink.Via via) {
      this.via = via;
    }

    /** The envelope's sender proves nothing, and a notification has none. */
    @Override
    public void from(String sender) {}

    @Override
    public void recipient(String address) throws RejectException {
      if (!setup
          .settings()
          .direct()
          .addresses(via, setup.directory())
          .contains(address.toLowerCase(Locale.ROOT))) {
        throw new RejectException(550, "5.7.1 no such address here, and nothing is relayed");
      }
    }

    @Override
    public String data(InputStream in) throws RejectException, IOException {
      Answer answer;
      try (Spool mail = setup.settings().newSpool()) {
        // Otherwise the rest of a mail that is too long would be read as SMTP commands.
        in.transferTo(mail);
        answer = take(mail);
      }
      // The gateway itself tells a sender behind the HISP of a refusal, as it does for the mailbox.
      if (via == DirectLink.Via.HISP && answer.status() == 554) {
        return MailSubmission.STORED.body().text();
      }
      if (answer.status() != 250) {
        throw new RejectException(answer.status(), answer.body().text());
      }
      return answer.body().text();
    }

    private Answer take(Spool mail) throws RejectException, IOException {
      try (LargeMessageSemaphore.Turn unused =
          largeMessages
              .enterWithin(
                  mail.isLarge() ? mail.size() : 0, setup.settings().limits().stalledFrame())
              .orElseThrow(
                  () ->
                      new RejectException(
                          451,
                          "other large messages fill gateway.limits.large-messages; send this one"
                              + " again"))) {
        MailInput input = MailInput.of(mail.read(), via);
        return requireNonNull(routes.requestBody("direct:mail-intake", input, CommitResult.class))
            .answer();
      } catch (RuntimeException failure) {
        if (NotStoredException.in(failure).isEmpty()) {
          LOG.error("A mail could not be taken in:{}", SafeStackTrace.trace(failure));
        }
        return NOT_STORED;
      }
    }

    @Override
    public void done() {}
  }
}
