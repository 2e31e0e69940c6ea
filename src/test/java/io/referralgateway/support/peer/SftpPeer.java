package io.referralgateway.support.peer;

import io.referralgateway.support.Unchecked;
import java.io.Closeable;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.KeyPair;
import java.security.KeyPairGenerator;
import java.util.Arrays;
import java.util.List;
import org.apache.sshd.common.config.keys.PublicKeyEntry;
import org.apache.sshd.common.file.virtualfs.VirtualFileSystemFactory;
import org.apache.sshd.common.keyprovider.KeyPairProvider;
import org.apache.sshd.server.SshServer;
import org.apache.sshd.sftp.server.SftpSubsystemFactory;

/** Apache MINA's SFTP server on a folder. It lets in one password and one key. */
public final class SftpPeer implements Closeable {
  public static final String PASSWORD = "sftp&secret-token ?{{x}}#";

  public final KeyPair userKey = newKey();

  private final KeyPair hostKey = newKey();
  private final SshServer server = SshServer.setUpDefaultServer();

  public SftpPeer(Path root) throws IOException {
    server.setHost("127.0.0.1");
    server.setKeyPairProvider(KeyPairProvider.wrap(hostKey));
    server.setPasswordAuthenticator((user, password, session) -> password.equals(PASSWORD));
    server.setPublickeyAuthenticator(
        (user, key, session) -> Arrays.equals(key.getEncoded(), userKey.getPublic().getEncoded()));
    server.setSubsystemFactories(List.of(new SftpSubsystemFactory()));
    server.setFileSystemFactory(new VirtualFileSystemFactory(Files.createDirectories(root)));
    server.start();
  }

  public static String anotherHostKey() {
    return PublicKeyEntry.toString(newKey().getPublic());
  }

  public String hostKey() {
    return PublicKeyEntry.toString(hostKey.getPublic());
  }

  public int port() {
    return server.getPort();
  }

  public String address(String folder) {
    return "sftp://gateway@127.0.0.1:" + port() + folder;
  }

  /** A partner's sftp section for this server. */
  public String section() {
    return "sftp: {host-key: '%s', password: '%s', poll: 100ms, settle: 300ms}"
        .formatted(hostKey(), PASSWORD);
  }

  @Override
  public void close() throws IOException {
    server.stop(true);
  }

  private static KeyPair newKey() {
    return Unchecked.get(() -> KeyPairGenerator.getInstance("RSA").generateKeyPair());
  }
}
