package io.referralgateway.channel.folder;

import com.google.common.base.Throwables;
import com.jcraft.jsch.ChannelSftp;
import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.JSchHostKeyException;
import com.jcraft.jsch.SftpException;
import io.referralgateway.flow.delivery.ConnectionFault;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.flow.delivery.DeliveryFailure.Consequence;

/**
 * Puts an SFTP failure in words. They name no file, since a partner may name its files after
 * patients.
 */
public final class SftpFailures {
  private SftpFailures() {}

  public static DeliveryFailure of(Throwable exception, String address) {
    for (Throwable cause : Throwables.getCausalChain(exception)) {
      if (cause instanceof JSchHostKeyException) {
        return new DeliveryFailure(
            Consequence.RETRY,
            "the host key of "
                + address
                + " is not the one in sftp.host-key; ask the partner whether it has changed");
      }
      if (cause instanceof JSchException
          && String.valueOf(cause.getMessage()).matches("(?s)(Auth|USERAUTH) (fail|cancel).*")) {
        return new DeliveryFailure(
            Consequence.RETRY,
            "the sign-in at "
                + address
                + " was refused; check the user, and sftp.password or sftp.private-key");
      }
      if (cause instanceof SftpException failure && failure.getCause() == null) {
        return new DeliveryFailure(
            Consequence.RETRY_UNKNOWN,
            switch (failure.id) {
              case ChannelSftp.SSH_FX_NO_SUCH_FILE ->
                  "there is no such folder as "
                      + address
                      + "; a path that starts with /~ is in the user's home";
              case ChannelSftp.SSH_FX_PERMISSION_DENIED ->
                  "the user may not read, write or rename files in " + address;
              default ->
                  "the server of "
                      + address
                      + " did not read, write or rename a file; ask the partner whether its disk is"
                      + " full";
            });
      }
    }
    return ConnectionFault.of(exception, address)
        .orElseGet(
            () ->
                new DeliveryFailure(
                    Consequence.RETRY_UNKNOWN,
                    "SFTP failed with " + address + "; the command partner test names the step"));
  }
}
