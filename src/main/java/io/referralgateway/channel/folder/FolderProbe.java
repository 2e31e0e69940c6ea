package io.referralgateway.channel.folder;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.Probe;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.referral.diagnostics.Refusal;
import java.net.URI;
import java.nio.file.Files;
import java.nio.file.Path;

/** Tries a partner's folder, which is on its SFTP server or on this machine. */
public final class FolderProbe {
  private FolderProbe() {}

  public static void run(Probe probe, Settings settings, Partner partner, URI address) {
    if (SftpLink.isAddress(address)) {
      SftpProbe.run(
          probe,
          settings,
          requireNonNull(partner.settings().sftp()),
          address,
          partner.sftpInbox().filter(address::equals).isPresent());
    } else {
      probe.step(
          address,
          "folder",
          () -> tryFolder(Path.of(address.getSchemeSpecificPart()).toAbsolutePath()));
    }
  }

  /** A folder that is not there is made by the first delivery. */
  private static String tryFolder(Path folder) {
    Path nearest = folder;
    while (!Files.exists(nearest)) {
      nearest = requireNonNull(nearest.getParent());
    }
    Refusal.requireValid(
        Files.isDirectory(nearest) && Files.isWritable(nearest),
        nearest
            + " is no folder, or the user "
            + System.getProperty("user.name")
            + " may not write in it");
    return folder + (nearest.equals(folder) ? " can be written" : " can be made");
  }
}
