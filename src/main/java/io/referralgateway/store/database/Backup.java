package io.referralgateway.store.database;

import com.google.common.base.Throwables;
import io.referralgateway.config.settings.Settings;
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
import org.flywaydb.core.api.FlywayException;
import org.flywaydb.core.api.MigrationInfo;
import org.sqlite.SQLiteConfig;

/**
 * A backup is a SQLite file, whichever database it is of or is restored to. Making one migrates
 * nothing, so it is safe before an upgrade.
 */
public final class Backup {
  private static final int BUSY_TIMEOUT_MILLIS = 60_000;

  private Backup() {}

  public static boolean isIn(Path folder) {
    return SqliteDialect.isIn(folder);
  }

  /**
   * Copies the database as of one moment, while others may write to it. The copy gets its name only
   * once it is checked and on disk.
   */
  public static void make(Settings settings, Path folder) throws IOException {
    Path file = folder.resolve(SqliteDialect.FILE_NAME);
    if (settings.database() == null) {
      write(file, partial -> snapshot(settings.dataFolder(), partial));
    } else {
      Dialect server = Database.dialectOf(settings);
      write(file, partial -> export(server, partial));
    }
  }

  /**
   * Fills a database that has nothing in it, or a data folder that has no database. The backup
   * stays as it is.
   */
  public static void restore(Path folder, Settings settings) throws IOException {
    Path data = settings.dataFolder();
    if (settings.database() == null) {
      // SQLite would apply the log of another database to this one.
      if (SqliteDialect.isIn(data)
          || Files.exists(data.resolve(SqliteDialect.FILE_NAME + "-wal"))) {
        throw new IOException(data + " has a database; move that folder away first");
      }
      write(data.resolve(SqliteDialect.FILE_NAME), partial -> snapshot(folder, partial));
      return;
    }
    Dialect server = Database.dialectOf(settings);
    Path scratch = data.resolve("restoring.db");
    try {
      write(scratch, partial -> snapshot(folder, partial));
      SqliteDialect copy = new SqliteDialect(scratch);
      copy.migrations().load().migrate();
      server.migrations().load().migrate();
      try (Connection from = open(scratch);
          Connection to = NulReplacingDataSource.of(server.source()).getConnection()) {
        TableCopy.copy(from, to);
      }
    } catch (SQLException | FlywayException e) {
      throw new IOException(Throwables.getRootCause(e).getMessage(), e);
    } finally {
      Files.deleteIfExists(scratch);
    }
  }

  private interface TableFiller {
    void into(Path file) throws SQLException;
  }

  private static void write(Path file, TableFiller filling) throws IOException {
    Path partial = file.resolveSibling(file.getFileName() + ".partial");
    try {
      Files.deleteIfExists(partial);
      filling.into(partial);
      try (Connection copy = open(partial);
          Statement sql = copy.createStatement();
          ResultSet verdict = sql.executeQuery("PRAGMA quick_check(1)")) {
        if (!verdict.next() || !verdict.getString(1).equals("ok")) {
          throw new IOException("the copy fails SQLite's check");
        }
      }
      try (FileChannel channel = FileChannel.open(partial, StandardOpenOption.WRITE)) {
        channel.force(true);
      }
      Files.move(partial, file, StandardCopyOption.ATOMIC_MOVE);
    } catch (SQLException | FlywayException e) {
      throw new IOException(e.getMessage(), e);
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static void snapshot(Path folder, Path target) throws SQLException {
    try (Connection source = open(folder.resolve(SqliteDialect.FILE_NAME));
        PreparedStatement vacuum = source.prepareStatement("VACUUM INTO ?")) {
      vacuum.setString(1, target.toAbsolutePath().toString());
      vacuum.execute();
    }
  }

  private static void export(Dialect server, Path target) throws SQLException {
    MigrationInfo version = server.migrations().load().info().current();
    if (version == null) {
      throw new SQLException("no gateway has run on the database");
    }
    new SqliteDialect(target).migrations().target(version.getVersion()).load().migrate();
    try (Connection from = server.source().getConnection();
        Connection to = open(target)) {
      TableCopy.copy(from, to);
    }
  }

  private static Connection open(Path file) throws SQLException {
    SQLiteConfig sqlite = new SQLiteConfig();
    sqlite.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    return sqlite.createConnection("jdbc:sqlite:" + file.toUri());
  }
}
