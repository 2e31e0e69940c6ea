package io.referralgateway.channel.folder;

import static java.util.Objects.requireNonNull;

import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.SftpException;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;

/**
 * Puts a file in a partner's folder, which is on its SFTP server or on this machine. Its name
 * starts with a dot until it is whole.
 */
public final class FolderWriter {
  /** It is asked only once the folder has been reached. */
  public interface Source {
    byte[] content() throws IOException;
  }

  private FolderWriter() {}

  /** Throws a {@link DeliveryFailure} if the folder did not take it. */
  public static void put(
      Settings settings, Partner partner, URI address, String name, Source source) {
    if (SftpLink.isAddress(address)) {
      try (SftpFolder folder =
          new SftpFolder(settings, requireNonNull(partner.settings().sftp()), address)) {
        folder.signIn();
        folder.deliver(SftpFolder.nameOf(name), source.content());
      } catch (JSchException | SftpException | IOException failure) {
        throw SftpFailures.of(failure, settings.wayTo(address));
      }
      return;
    }
    Path folder = Path.of(address.getSchemeSpecificPart());
    try {
      Files.move(
          Files.write(Files.createDirectories(folder).resolve("." + name), source.content()),
          folder.resolve(name),
          StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException failure) {
      throw new DeliveryFailure(
          DeliveryFailure.Consequence.RETRY,
          "no file can be written in " + folder.toAbsolutePath());
    }
  }
}
