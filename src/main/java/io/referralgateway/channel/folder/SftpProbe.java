package io.referralgateway.channel.folder;

import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.JSchHostKeyException;
import com.jcraft.jsch.SftpException;
import io.referralgateway.channel.Probe;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.SftpLink;
import java.net.URI;
import java.util.Optional;
import java.util.UUID;

/**
 * Signs in to a partner's SFTP server, and delivers an empty hidden file there as it would a
 * message.
 */
public final class SftpProbe {

  private SftpProbe() {}

  public static void run(
      Probe probe, Settings settings, SftpLink link, URI address, boolean isRead) {
    if (!probe.reach(address, SftpLink.portOf(address), null)) {
      return;
    }
    String way = settings.wayTo(address);

    try (SftpFolder folder = new SftpFolder(settings, link, address)) {
      try {
        folder.signIn();
      } catch (JSchException failure) {
        failed(probe, address, way, failure, folder.hostKey());
        return;
      }
      probe.step(address, "host key", () -> "it is the pinned one");
      probe.step(address, "sign-in", () -> "signed in as " + address.getUserInfo());
      probe.step(address, "folder", () -> tryFolder(folder, isRead, way));
    } catch (JSchException unusableKey) {
      failed(probe, address, way, unusableKey, Optional.empty());
    }
  }

  private static void failed(
      Probe probe, URI address, String way, JSchException failure, Optional<String> shown) {
    boolean ofKey = failure instanceof JSchHostKeyException;
    probe.step(
        address,
        ofKey ? "host key" : "sign-in",
        () -> {
          throw new DeliveryFailure(
              DeliveryFailure.Consequence.RETRY,
              SftpFailures.of(failure, way).getMessage()
                  + shown.filter(key -> ofKey).map(key -> ". It shows " + key).orElse(""));
        });
  }

  private static String tryFolder(SftpFolder folder, boolean isRead, String way) {
    String name = ".gateway-test-" + UUID.randomUUID();
    try {
      if (isRead) {
        var unused = folder.list();
      }
      folder.deliver(name, new byte[0]);
    } catch (JSchException | SftpException failure) {
      throw SftpFailures.of(failure, way);
    }
    try {
      folder.delete(name);
      return "a file can be written and renamed there";
    } catch (JSchException | SftpException kept) {
      return "a file can be written and renamed there, but the empty "
          + name
          + " could not be deleted";
    }
  }
}
