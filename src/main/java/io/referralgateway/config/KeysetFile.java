package io.referralgateway.config;

import static java.util.Objects.requireNonNull;

import com.google.crypto.tink.InsecureSecretKeyAccess;
import com.google.crypto.tink.KeysetHandle;
import com.google.crypto.tink.TinkJsonProtoKeysetFormat;
import com.google.crypto.tink.aead.AeadConfig2026;
import com.google.crypto.tink.aead.PredefinedAeadParameters;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFileAttributeView;
import java.nio.file.attribute.PosixFileAttributes;
import java.security.GeneralSecurityException;

/** The file of {@code gateway.encryption.keyset}: a Tink keyset of AES-256-GCM keys, as JSON. */
public record KeysetFile(Path path) {
  public String text() {
    try {
      return Files.readString(path);
    } catch (NoSuchFileException e) {
      throw fault(
          "is not there. Put the site's key there; only if the data is not encrypted yet, make one"
              + " with \"gateway keys new\"");
    } catch (IOException e) {
      throw fault("cannot be read");
    }
  }

  public KeysetHandle read() {
    try {

      return TinkJsonProtoKeysetFormat.parseKeyset(
          text(), AeadConfig2026.get(), InsecureSecretKeyAccess.get());
    } catch (GeneralSecurityException e) {
      throw fault("is no keyset"); // The parser's words may quote a key.
    }
  }

  /** It never replaces a file. */
  public void create() {
    if (Files.exists(path)) {
      throw fault("is there already, and is never replaced; \"gateway keys rotate\" adds a key");
    }
    writeWithNewKey(KeysetHandle.newBuilder());
  }

  /**
   * The earlier keys stay, for what they have encrypted. Two rotations take turns, or one would
   * drop the other's key.
   */
  public void rotate() {
    try (FileChannel turn =
        FileChannel.open(
            path.resolveSibling(".keyset.lock"),
            StandardOpenOption.CREATE,
            StandardOpenOption.WRITE)) {
      turn.lock();
      writeWithNewKey(KeysetHandle.newBuilder(read()), StandardCopyOption.ATOMIC_MOVE);
    } catch (IOException e) {
      throw unwritable(e);
    }
  }

  private ConfigurationException unwritable(Exception cause) {
    return fault("cannot be written (" + cause.getClass().getSimpleName() + ")");
  }

  /** The gateway's user may read the file as one of its group. */
  private void giveSameAccess(Path next) throws IOException {
    Files.setOwner(next, Files.getOwner(path));
    PosixFileAttributeView view = Files.getFileAttributeView(next, PosixFileAttributeView.class);
    if (view != null) {
      view.setGroup(Files.readAttributes(path, PosixFileAttributes.class).group());
      view.setPermissions(Files.getPosixFilePermissions(path));
    }
  }

  public ConfigurationException fault(String what) {
    return new ConfigurationException("gateway.encryption.keyset: " + path + " " + what);
  }

  /** The key is whole and on disk, under its name, before anything can be encrypted with it. */
  private void writeWithNewKey(KeysetHandle.Builder keys, StandardCopyOption... move) {
    try {

      KeysetHandle.Entry fresh =
          KeysetHandle.generateNew(PredefinedAeadParameters.AES256_GCM, AeadConfig2026.get())
              .getPrimary();
      keys.addEntry(
          KeysetHandle.importKey(fresh.getKey()).withFixedId(fresh.getId()).makePrimary());
      Path folder = Files.createDirectories(requireNonNull(path.getParent()));
      Path partial =
          Files.createTempFile(
              folder, ".keyset", ".partial"); // Only its owner can read such a file.
      try {
        Files.writeString(
            partial,
            TinkJsonProtoKeysetFormat.serializeKeyset(
                keys.build(), AeadConfig2026.get(), InsecureSecretKeyAccess.get()),
            StandardOpenOption.WRITE,
            StandardOpenOption.SYNC);
        if (Files.exists(path)) {
          giveSameAccess(partial);
        }
        Files.move(partial, Files.exists(path) ? path.toRealPath() : path, move);
      } finally {
        Files.deleteIfExists(partial);
      }
      if (Files.getFileStore(folder).supportsFileAttributeView("posix")) {
        try (FileChannel entries = FileChannel.open(folder)) {
          entries.force(true);
        }
      }
    } catch (IOException | GeneralSecurityException e) {
      throw unwritable(e);
    }
  }
}
