package io.referralgateway.channel.hl7v2.sftp;

import static java.nio.charset.StandardCharsets.UTF_8;

import com.jcraft.jsch.ChannelSftp;
import com.jcraft.jsch.JSch;
import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.JSchHostKeyException;
import com.jcraft.jsch.Session;
import com.jcraft.jsch.SftpException;
import io.referralgateway.channel.Probe;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryFailure;
import io.referralgateway.partner.SftpLink;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.net.URI;
import java.util.Optional;
import java.util.UUID;

/**
 * Signs in to a partner's SFTP server, and writes, renames and deletes an empty hidden file in the
 * folder.
 */
public final class SftpProbe {
  static final String SIGN_INS = "publickey,password,keyboard-interactive";

  private SftpProbe() {}

  public static void run(Probe probe, Settings settings, SftpLink link, URI address) {
    if (!probe.reach(address, SftpLink.portOf(address), null)) {
      return;
    }
    String way = settings.wayTo(address);
    Session session = null;
    try {
      session = session(settings, link, address);
      session.connect(Math.toIntExact(probe.timeout().toMillis()));
      Session open = session;
      probe.step(address, "host key", () -> "it is the pinned one");
      probe.step(address, "sign-in", () -> "signed in as " + address.getUserInfo());
      probe.step(address, "folder", () -> tryFolder(open, SftpLink.folderOf(address), way));
    } catch (JSchException failure) {
      String shown =
          session == null || session.getHostKey() == null
              ? ""
              : ". It shows "
                  + session.getHostKey().getType()
                  + " "
                  + session.getHostKey().getKey();
      boolean ofKey = failure instanceof JSchHostKeyException;
      probe.step(
          address,
          ofKey ? "host key" : "sign-in",
          () -> {
            throw new DeliveryFailure(
                DeliveryFailure.Consequence.RETRY,
                SftpFailures.of(failure, way).getMessage() + (ofKey ? shown : ""));
          });
    } finally {
      Optional.ofNullable(session).ifPresent(Session::disconnect);
    }
  }

  private static Session session(Settings settings, SftpLink link, URI address)
      throws JSchException {
    JSch client = new JSch();
    client.setKnownHosts(new ByteArrayInputStream(link.knownHosts(address).getBytes(UTF_8)));
    if (link.privateKey() != null) {
      client.addIdentity(
          link.privateKey(),
          link.privateKeyPassword() == null
              ? null
              : link.privateKeyPassword().reveal().getBytes(UTF_8));
    }
    Session session =
        client.getSession(address.getUserInfo(), address.getHost(), SftpLink.portOf(address));
    session.setConfig("StrictHostKeyChecking", "yes");
    session.setConfig("PreferredAuthentications", SIGN_INS);
    session.setTimeout(Math.toIntExact(settings.delivery().timeout().toMillis()));
    Optional.ofNullable(link.password())
        .ifPresent(password -> session.setPassword(password.reveal().getBytes(UTF_8)));
    settings.proxyFor(address).map(ProxySettings::newTunnel).ifPresent(session::setProxy);
    return session;
  }

  private static String tryFolder(Session session, String folder, String way) {
    try {
      ChannelSftp files = (ChannelSftp) session.openChannel("sftp");
      files.connect(session.getTimeout());
      files.cd(folder);
      String name = ".gateway-test-" + UUID.randomUUID();
      files.put(InputStream.nullInputStream(), name);
      files.rename(name, name + ".tmp");
      files.rm(name + ".tmp");
      return "a file can be written and renamed there";
    } catch (JSchException | SftpException failure) {
      throw SftpFailures.of(failure, way);
    }
  }
}
