package io.referralgateway.store.database;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.Map;
import java.util.Set;
import java.util.UUID;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.UncategorizedSQLException;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.transaction.support.TransactionTemplate;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteConnection;
import org.sqlite.SQLiteDataSource;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** One file, with one writer at a time, and so with no need of finer locks. */
final class SqliteDialect implements Dialect {
  static final String FILE_NAME = "gateway.db";

  private static final int BUSY_TIMEOUT_MILLIS = 10_000;
  private static final int LOG_BYTES = 64 * 1024 * 1024;

  /** A page that many commits change is copied from the log once, so a longer log saves writes. */
  private static final int LOG_PAGES = 8000;

  /**
   * For each connection. It holds what a large group of writes changes, so no page is logged twice.
   */
  private static final int CACHE_KILOBYTES = 8 * 1024;

  private static final int CONNECTIONS = 8;
  private static final Set<Integer> FAULTY_STATEMENT =
      Set.of(
          SQLiteErrorCode.SQLITE_ERROR.code,
          SQLiteErrorCode.SQLITE_TOOBIG.code,
          SQLiteErrorCode.SQLITE_CONSTRAINT.code,
          SQLiteErrorCode.SQLITE_MISMATCH.code,
          SQLiteErrorCode.SQLITE_RANGE.code);

  /** A file up to this size is rewritten in a second or two. */
  private static final long QUICKLY_REWRITTEN = 200_000_000;

  private final Path file;
  private final SQLiteDataSource source;

  /** Makes the file if it is not there. */
  SqliteDialect(Path file) {
    this.file = file;
    String url = "jdbc:sqlite:" + file.toUri();
    if (!Files.exists(file)) {
      // Only a file that is made so can give space back without being rewritten.
      new JdbcTemplate(new DriverManagerDataSource(url)).update("PRAGMA auto_vacuum = INCREMENTAL");
    }
    SQLiteConfig settings = new SQLiteConfig();
    settings.setPragma(SQLiteConfig.Pragma.SECURE_DELETE, "true");
    settings.setPragma(SQLiteConfig.Pragma.JOURNAL_SIZE_LIMIT, String.valueOf(LOG_BYTES));
    settings.setJournalMode(SQLiteConfig.JournalMode.WAL);
    settings.setSynchronous(SQLiteConfig.SynchronousMode.FULL);

    settings.setTransactionMode(SQLiteConfig.TransactionMode.IMMEDIATE);
    settings.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    settings.setTempStore(SQLiteConfig.TempStore.MEMORY);
    settings.setCacheSize(-CACHE_KILOBYTES);
    settings.setGetGeneratedKeys(false);
    settings.enforceForeignKeys(true);
    // On macOS a plain fsync leaves the data in the drive's cache. The driver's own setting for
    // this misspells the pragma.
    source =
        new SQLiteDataSource(settings) {
          @Override
          public SQLiteConnection getConnection(@Nullable String user, @Nullable String password)
              throws SQLException {
            SQLiteConnection connection = super.getConnection(user, password);
            try (Statement statement = connection.createStatement()) {
              statement.execute("PRAGMA fullfsync = ON");
            }
            return connection;
          }
        };
    source.setUrl(url);
  }

  static boolean isIn(Path folder) {
    return Files.isRegularFile(folder.resolve(FILE_NAME));
  }

  static boolean isOutage(SQLiteException failure) {
    return !FAULTY_STATEMENT.contains(failure.getErrorCode())
        || failure.getResultCode() == SQLiteErrorCode.SQLITE_CONSTRAINT_TRIGGER;
  }

  @Override
  public DataSource source() {
    return source;
  }

  @Override
  public Map<String, String> placeholders() {
    return Map.of("bytes", "BLOB", "sorted", "TEXT", "by_equality", "", "keyed", "WITHOUT ROWID");
  }

  @Override
  public void configure(HikariConfig pool) {
    pool.setDataSource(new StatementCachingDataSource(source));
    pool.setMaximumPoolSize(CONNECTIONS);
    pool.setConnectionInitSql("PRAGMA wal_autocheckpoint = " + LOG_PAGES);
  }

  @Override
  public TransactionRunner writer(TransactionTemplate transactions, HikariDataSource pool) {
    return new SqliteGroupCommit(transactions, pool.getHikariPoolMXBean()::softEvictConnections);
  }

  @Override
  public void releaseSpace(DataSource pool) {
    new JdbcTemplate(pool).update("PRAGMA incremental_vacuum");
  }

  /**
   * Deleted rows are zeroed, but the log has the pages as they were until it is emptied. Stray
   * copies also stay where a row once moved out of a page, and only rewriting the file removes
   * those.
   */
  @Override
  public boolean overwriteDeleted(TransactionRunner writer, boolean mayTakeLong) {
    boolean rewrites = mayTakeLong || file.toFile().length() <= QUICKLY_REWRITTEN;
    return writer.alone(
        () -> {
          try (Connection connection = source.getConnection();
              Statement sql = connection.createStatement()) {
            sql.execute("PRAGMA busy_timeout = 1000"); // A backup may read for long.
            if (!emptiesLog(sql) || !rewrites) {
              return false;
            }
            sql.execute("PRAGMA temp_store = FILE");
            sql.execute(
                "PRAGMA temp_store_directory = '"
                    + String.valueOf(file.getParent()).replace("'", "''")
                    + "'");
            sql.execute("VACUUM");
            return emptiesLog(sql);
          } catch (SQLException e) {
            throw new UncategorizedSQLException("overwriting what was deleted", null, e);
          }
        });
  }

  private static boolean emptiesLog(Statement sql) throws SQLException {
    try (ResultSet outcome = sql.executeQuery("PRAGMA wal_checkpoint(TRUNCATE)")) {
      return outcome.next() && outcome.getInt("busy") == 0;
    }
  }

  /** The data folder's lock keeps any other gateway away. */
  @Override
  public Node join(JdbcClient sql) {
    String id = UUID.randomUUID().toString();
    return new Node() {
      @Override
      public String id() {
        return id;
      }

      @Override
      public void renewLocks() {}

      @Override
      public boolean isJoined() {
        return true;
      }

      @Override
      public boolean isOnDuty() {
        return true;
      }

      @Override
      public boolean isGone(String other) {
        return !other.equals(id);
      }

      @Override
      public void close() {}
    };
  }
}
