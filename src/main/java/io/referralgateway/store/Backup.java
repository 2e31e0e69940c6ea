package io.referralgateway.store;

import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import org.sqlite.SQLiteConfig;

/**
 * Copies the database as of one moment, while others may write to it. It migrates nothing, so it is
 * safe before an upgrade.
 */
public final class Backup {
  private static final int BUSY_TIMEOUT_MILLIS = 60_000;

  private Backup() {}

  /** The copy gets its name only once it is checked and on disk. */
  public static void copy(Path dataFolder, Path target) throws IOException {
    Path partial = target.resolve(Database.FILE_NAME + ".partial");
    try {
      try (Connection source = open(dataFolder.resolve(Database.FILE_NAME));
          PreparedStatement vacuum = source.prepareStatement("VACUUM INTO ?")) {
        vacuum.setString(1, partial.toAbsolutePath().toString());
        vacuum.execute();
      }
      try (Connection copy = open(partial);
          Statement sql = copy.createStatement();
          ResultSet verdict = sql.executeQuery("PRAGMA quick_check(1)")) {
        if (!verdict.next() || !verdict.getString(1).equals("ok")) {
          throw new IOException("the copy fails SQLite's check");
        }
      }
      sync(partial);
      Files.move(partial, target.resolve(Database.FILE_NAME), StandardCopyOption.ATOMIC_MOVE);
    } catch (SQLException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static Connection open(Path file) throws SQLException {
    SQLiteConfig sqlite = new SQLiteConfig();
    sqlite.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    return sqlite.createConnection("jdbc:sqlite:" + file.toUri());
  }

  private static void sync(Path file) throws IOException {
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.WRITE)) {
      channel.force(true);
    }
  }
}
