package io.referralgateway.app.server;

import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.settings.Settings;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.nio.file.attribute.PosixFilePermissions;
import org.springframework.util.FileSystemUtils;

/**
 * The data folder, held by one gateway at a time. The lock ends with the process, however it ends.
 */
public final class DataFolder implements AutoCloseable {
  private final Path path;
  private final FileChannel lock;

  private DataFolder(Path path, FileChannel lock) {
    this.path = path;
    this.lock = lock;
  }

  /** Makes the folder, for its owner alone, unless it is there. */
  public static Path create(Path path) {
    try {
      return Files.isDirectory(path) ? path : makePrivate(path);
    } catch (IOException e) {
      throw unwritable(path, e);
    }
  }

  /** Makes a new folder that is fit for patient data. */
  public static Path makePrivate(Path path) throws IOException {
    Files.createDirectories(path);
    if (Files.getFileStore(path).supportsFileAttributeView("posix")) {
      Files.setPosixFilePermissions(path, PosixFilePermissions.fromString("rwx------"));
    }
    return path;
  }

  private static ConfigurationException unwritable(Path path, IOException cause) {
    return new ConfigurationException("gateway.data-dir: cannot write to " + path + ": " + cause);
  }

  public static DataFolder claim(Path path) {
    try {
      FileChannel lock =
          FileChannel.open(
              create(path).resolve("gateway.lock"),
              StandardOpenOption.CREATE,
              StandardOpenOption.WRITE);
      if (lock.tryLock() == null) {
        lock.close();
        throw new ConfigurationException("gateway.data-dir: another gateway is running on " + path);
      }
      FileSystemUtils.deleteRecursively(path.resolve(Settings.UPLOADS));
      Files.createDirectory(path.resolve(Settings.UPLOADS));
      return new DataFolder(path, lock);
    } catch (IOException e) {
      throw unwritable(path, e);
    }
  }

  Path path() {
    return path;
  }

  @Override
  public void close() {
    try {
      lock.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
