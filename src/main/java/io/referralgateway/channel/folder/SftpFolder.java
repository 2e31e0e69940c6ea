package io.referralgateway.channel.folder;

import static java.nio.charset.StandardCharsets.ISO_8859_1;
import static java.nio.charset.StandardCharsets.UTF_8;

import com.jcraft.jsch.ChannelSftp;
import com.jcraft.jsch.JSch;
import com.jcraft.jsch.JSchException;
import com.jcraft.jsch.Session;
import com.jcraft.jsch.SftpException;
import io.referralgateway.config.settings.ProxySettings;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.SftpLink;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Texts;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * A folder on a partner's SFTP server, for deliveries, polls and the partner's test alike.
 * camel-ftp would list a folder before it writes there, which a write-only one refuses, and it
 * changes the names of some files.
 *
 * <p>A name is the server's bytes, each as one character, since the protocol gives names no
 * encoding.
 */
public final class SftpFolder implements AutoCloseable {
  /** A file, as a listing has it. */
  public record File(String name, long size, long modified) {
    /** The name as a person would read it. */
    public String readableName() {
      return Texts.decode(name.getBytes(ISO_8859_1));
    }
  }

  private final Session session;
  private final String path;
  private @Nullable ChannelSftp channel;

  /** Makes no connection yet. */
  public SftpFolder(Settings settings, SftpLink link, URI address) throws JSchException {
    JSch client = new JSch();
    client.setKnownHosts(new ByteArrayInputStream(link.knownHosts(address).getBytes(UTF_8)));
    if (link.privateKey() != null) {
      client.addIdentity(
          link.privateKey(),
          link.privateKeyPassword() == null
              ? null
              : link.privateKeyPassword().reveal().getBytes(UTF_8));
    }
    int timeout = Math.toIntExact(settings.delivery().timeout().toMillis());
    path = nameOf(SftpLink.folderOf(address));
    session = client.getSession(address.getUserInfo(), address.getHost(), SftpLink.portOf(address));
    session.setConfig("StrictHostKeyChecking", "yes");
    session.setConfig("PreferredAuthentications", "publickey,password,keyboard-interactive");
    session.setServerAliveInterval(timeout);
    if (link.password() != null) {
      session.setPassword(link.password().reveal().getBytes(UTF_8));
    }
    settings.proxyFor(address).map(ProxySettings::newTunnel).ifPresent(session::setProxy);
  }

  /** The name that a text has on the server. */
  public static String nameOf(String text) {
    return new String(text.getBytes(UTF_8), ISO_8859_1);
  }

  public void signIn() throws JSchException {
    session.connect(session.getTimeout());
  }

  /** The key that the server has shown, as the configuration would have it. */
  Optional<String> hostKey() {
    return Optional.ofNullable(session.getHostKey()).map(key -> key.getType() + " " + key.getKey());
  }

  /**
   * A file has a name that starts with a dot until it is whole. The partner's folder is never made,
   * since that would hide a slip in its name.
   */
  public void deliver(String name, byte[] content) throws JSchException, SftpException {
    write("." + name, content);
    if (exists(name)) {
      delete(name);
    }
    move("." + name, name);
  }

  public List<File> list() throws JSchException, SftpException {
    return channel().ls(".").stream()
        .filter(entry -> !entry.getAttrs().isDir())
        .map(
            entry ->
                new File(
                    entry.getFilename(),
                    entry.getAttrs().getSize(),
                    Integer.toUnsignedLong(entry.getAttrs().getMTime())))
        .toList();
  }

  public BoundedInput read(String name, int limit)
      throws JSchException, SftpException, IOException {
    try (InputStream in = channel().get(quoted(name))) {
      return BoundedInput.read(in, limit);
    }
  }

  public void write(String name, byte[] content) throws JSchException, SftpException {
    channel().put(new ByteArrayInputStream(content), quoted(name));
  }

  public void move(String from, String to) throws JSchException, SftpException {
    channel().rename(quoted(from), quoted(to));
  }

  void delete(String name) throws JSchException, SftpException {
    channel().rm(quoted(name));
  }

  public void ensureSubfolder(String name) throws JSchException, SftpException {
    if (!exists(name)) {
      channel().mkdir(name);
    }
  }

  @Override
  public void close() {
    session.disconnect();
  }

  /** A drop folder may refuse to say, which counts as no. */
  private boolean exists(String name) throws JSchException, SftpException {
    ChannelSftp files = channel();
    try {
      files.lstat(quoted(name));
      return true;
    } catch (SftpException absent) {
      if (absent.getCause() != null) {
        throw absent;
      }
      return false;
    }
  }

  private ChannelSftp channel() throws JSchException, SftpException {
    if (channel == null) {
      ChannelSftp opened = (ChannelSftp) session.openChannel("sftp");
      opened.connect(session.getTimeout());
      opened.setFilenameEncoding(ISO_8859_1);
      opened.cd(quoted(path.isEmpty() ? "." : path));
      channel = opened;
    }
    return channel;
  }

  /** JSch reads these characters as a pattern. */
  private static String quoted(String name) {
    return name.replaceAll("[\\\\*?]", "\\\\$0");
  }
}
