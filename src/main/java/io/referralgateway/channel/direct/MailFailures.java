package io.referralgateway.channel.direct;

import com.google.common.base.Throwables;
import io.referralgateway.channel.OAuthTokens;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;
import jakarta.mail.AuthenticationFailedException;
import jakarta.mail.FolderNotFoundException;
import org.eclipse.angus.mail.smtp.SMTPAddressFailedException;
import org.eclipse.angus.mail.smtp.SMTPSendFailedException;

/**
 * Puts the failure of a mail server or a mailbox in words. Only a failure's detail quotes the
 * server.
 */
final class MailFailures {
  private MailFailures() {}

  static DeliveryFailure of(Exception failure, String address) {
    for (Throwable cause : Throwables.getCausalChain(failure)) {
      if (cause instanceof OAuthTokens.NoTokenException) {
        return new DeliveryFailure(Consequence.RETRY, String.valueOf(cause.getMessage()));
      }
      if (cause instanceof AuthenticationFailedException) {
        return new DeliveryFailure(
            Consequence.RETRY,
            "the HISP did not accept gateway.direct.hisp.username and password, or the token of its"
                + " oauth, at "
                + address);
      }
      if (cause instanceof FolderNotFoundException) {
        return new DeliveryFailure(
            Consequence.RETRY, "the HISP has no such folder as gateway.direct.hisp.imap names");
      }
      int code =
          cause instanceof SMTPSendFailedException sent
              ? sent.getReturnCode()
              : cause instanceof SMTPAddressFailedException refused ? refused.getReturnCode() : 0;
      if (code >= 400) {
        return new DeliveryFailure(
            code >= 500 ? Consequence.HOLD : Consequence.RETRY,
            "the mail server answered " + code,
            String.valueOf(cause.getMessage()).strip());
      }
    }
    return ConnectionFault.of(failure, address)
        .orElseGet(
            () ->
                String.valueOf(failure.getMessage()).contains("STARTTLS")
                    ? new DeliveryFailure(
                        Consequence.RETRY,
                        "TLS failed with "
                            + address
                            + ": it does not offer STARTTLS; check the port and the scheme")
                    : new DeliveryFailure(
                        Consequence.RETRY_UNKNOWN,
                        "the mail server at " + address + " did not do what was asked",
                        String.valueOf(failure.getMessage())));
  }
}
