package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;

import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.SftpException;
import io.referralgateway.channel.folder.SftpFailures;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.OutboundChannel;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.store.delivery.Delivery;
import jakarta.jms.JMSException;
import java.net.URI;
import java.util.Optional;
import java.util.OptionalInt;
import java.util.Set;
import org.apache.camel.component.file.GenericFileOperationFailedException;
import org.springframework.stereotype.Component;

/**
 * Sends HL7 v2 to a partner's {@code hl7v2.send-to}: over MLLP or SFTP, into a folder or onto a
 * queue.
 */
@Component
public final class V2OutboundChannel implements OutboundChannel {
  private static final String MLLP = "send-mllp";
  private static final String SFTP = "send-sftp";

  private final V2Outbox outbox;

  V2OutboundChannel(V2Outbox outbox) {
    this.outbox = outbox;
  }

  @Override
  public boolean carries(Delivery.Kind kind, Format format) {
    return !kind.isNotice() && format == Format.HL7V2;
  }

  @Override
  public Optional<String> route(Partner partner, Format format) {
    return address(partner)
        .map(
            address ->
                switch (address.getScheme()) {
                  case "file" -> "send-folder";
                  case "jms" -> "send-jms";
                  case "sftp" -> SFTP;
                  default -> MLLP;
                });
  }

  @Override
  public String setting(Format format) {
    return "hl7v2.send-to";
  }

  /** Many MLLP listeners take only one connection at a time. */
  @Override
  public OptionalInt connections(Partner partner) {
    return route(partner, Format.HL7V2).filter(Set.of(MLLP, SFTP)::contains).isPresent()
        ? OptionalInt.of(requireNonNull(partner.settings().hl7v2()).connections())
        : OptionalInt.empty();
  }

  @Override
  public byte[] write(DeliveryAttempt attempt) {
    return outbox.write(attempt);
  }

  @Override
  public Optional<DeliveryFailure> classify(Throwable cause, String address) {
    if (cause instanceof JSchException || cause instanceof SftpException) {
      return Optional.of(SftpFailures.of(cause, address));
    }
    if (cause instanceof JMSException || cause instanceof GenericFileOperationFailedException) {
      return Optional.of(
          new DeliveryFailure(
              DeliveryFailure.Consequence.RETRY_UNKNOWN,
              "the queue or the folder did not take it",
              String.valueOf(cause.getMessage())));
    }
    return Optional.empty();
  }

  @Override
  public Optional<URI> address(Partner partner) {
    return Optional.ofNullable(partner.settings().hl7v2()).map(link -> link.sendTo());
  }
}
