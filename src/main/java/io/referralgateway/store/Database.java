package io.referralgateway.store;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Throwables;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.SQLException;
import java.util.Set;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.function.Supplier;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.DriverManagerDataSource;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.sqlite.SQLiteConfig;
import org.sqlite.SQLiteDataSource;
import org.sqlite.SQLiteErrorCode;
import org.sqlite.SQLiteException;

/** The SQLite database in the data folder, brought up to date when it is opened. */
public final class Database implements AutoCloseable {
  public static final String FILE_NAME = "gateway.db";

  private static final int BUSY_TIMEOUT_MILLIS = 10_000;
  private static final int LOG_BYTES = 16 * 1024 * 1024;
  private static final int CONNECTIONS = 8;

  private static final Set<Integer> FAULTY_STATEMENT =
      Set.of(
          SQLiteErrorCode.SQLITE_ERROR.code,
          SQLiteErrorCode.SQLITE_TOOBIG.code,
          SQLiteErrorCode.SQLITE_CONSTRAINT.code,
          SQLiteErrorCode.SQLITE_MISMATCH.code,
          SQLiteErrorCode.SQLITE_RANGE.code);

  private final HikariDataSource pool;
  private final JdbcClient sql;
  private final TransactionTemplate transactions;

  /** SQLite has one writer, and makes the others poll. This lets them queue instead. */
  private final Lock writer = new ReentrantLock(true);

  public Database(Path folder) {
    String url = "jdbc:sqlite:" + folder.resolve(FILE_NAME).toUri();
    if (!Files.exists(folder.resolve(FILE_NAME))) {
      // Only a file that is made so can give space back without being rewritten.
      execute(new DriverManagerDataSource(url), "PRAGMA auto_vacuum = INCREMENTAL");
    }
    SQLiteConfig sqlite = new SQLiteConfig();
    sqlite.setPragma(SQLiteConfig.Pragma.SECURE_DELETE, "true");
    sqlite.setPragma(SQLiteConfig.Pragma.JOURNAL_SIZE_LIMIT, String.valueOf(LOG_BYTES));
    sqlite.setJournalMode(SQLiteConfig.JournalMode.WAL);
    sqlite.setSynchronous(SQLiteConfig.SynchronousMode.FULL);
    sqlite.setTransactionMode(SQLiteConfig.TransactionMode.IMMEDIATE);
    sqlite.setBusyTimeout(BUSY_TIMEOUT_MILLIS);
    sqlite.enforceForeignKeys(true);
    SQLiteDataSource source = new SQLiteDataSource(sqlite);
    source.setUrl(url);
    Flyway.configure().dataSource(source).load().migrate();

    HikariConfig config = new HikariConfig();
    config.setDataSource(source);
    config.setMaximumPoolSize(CONNECTIONS);
    config.setPoolName("database");
    pool = new HikariDataSource(config);
    sql = JdbcClient.create(pool);
    transactions = new TransactionTemplate(new JdbcTransactionManager(pool));
  }

  JdbcClient sql() {
    return sql;
  }

  /** Runs the work in one transaction. When this returns, its writes are on disk. */
  public <T> T write(Supplier<T> work) {
    writer.lock();
    try {
      return requireNonNull(transactions.execute(status -> work.get()));
    } finally {
      writer.unlock();
    }
  }

  public void run(Runnable work) {
    write(
        () -> {
          work.run();
          return true;
        });
  }

  /** Whether a write failed for the database's own trouble, and not for what was to be written. */
  public static boolean isOutage(Throwable failure) {
    return Throwables.getCausalChain(failure).stream()
        .anyMatch(
            cause ->
                cause instanceof SQLException refusal
                    && (!FAULTY_STATEMENT.contains(refusal.getErrorCode())
                        || (cause instanceof SQLiteException sqlite
                            && sqlite.getResultCode()
                                == SQLiteErrorCode.SQLITE_CONSTRAINT_TRIGGER)));
  }

  /** Gives the space of deleted rows back to the file system. */
  void releaseSpace() {
    writer.lock();
    try {
      execute(pool, "PRAGMA incremental_vacuum");
    } finally {
      writer.unlock();
    }
  }

  private static void execute(DataSource source, String pragma) {
    new JdbcTemplate(source).update(pragma);
  }

  @Override
  public void close() {
    pool.close();
  }
}
