package io.referralgateway.channel.folder;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.Deadline;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.Header;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Puts a delivery into a partner's SFTP folder. */
@Component
public final class SftpSender {
  private final Settings settings;

  SftpSender(Setup setup) {
    this.settings = setup.settings();
  }

  public void send(
      @Variable("attempt") DeliveryAttempt attempt,
      @Header(Exchange.FILE_NAME) String name,
      @Body byte[] message)
      throws Exception {
    try (SftpFolder folder =
        new SftpFolder(
            settings, requireNonNull(attempt.partner().settings().sftp()), attempt.address())) {
      Deadline.interrupting(
          settings,
          message.length,
          () -> {
            folder.signIn();
            folder.deliver(SftpFolder.nameOf(name), message);
          });
    }
  }
}
