package io.referralgateway.store.database;

import com.google.common.base.Stopwatch;
import com.google.common.base.Throwables;
import com.google.errorprone.annotations.CanIgnoreReturnValue;
import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.config.settings.Settings;
import java.sql.SQLException;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.JdbcTemplate;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.support.JdbcTransactionManager;
import org.springframework.transaction.support.TransactionTemplate;
import org.sqlite.SQLiteException;

/**
 * The database, brought up to date when it is opened: PostgreSQL where one is configured, and else
 * SQLite in the data folder.
 */
public final class Database implements AutoCloseable {
  private final Dialect dialect;
  private final HikariDataSource pool;
  private final JdbcClient sql;
  private final TransactionRunner writer;
  private final Keyring keyring;
  private volatile @Nullable Stopwatch sinceOutage;

  private Database(Dialect dialect, @Nullable KeysetFile keyset) {
    this.dialect = dialect;

    dialect.migrations().load().migrate();
    HikariConfig config = new HikariConfig();
    config.setPoolName("database");
    dialect.configure(config);
    pool = new HikariDataSource(config);
    sql = JdbcClient.create(pool);
    writer = dialect.writer(new TransactionTemplate(new JdbcTransactionManager(pool)), pool);
    try {
      keyring = new Keyring(sql, writer, keyset);
    } catch (RuntimeException failure) {
      close();
      throw failure;
    }
  }

  /** For SQLite, the data folder has to be there. */
  public static Database open(Settings settings) {
    requireKey(settings);
    return new Database(
        dialectOf(settings), settings.keysetFile().map(KeysetFile::new).orElse(null));
  }

  /** Fails unless the key is there and fits. It makes and changes nothing. */
  public static void requireKey(Settings settings) {
    Optional<KeysetFile> keyset = settings.keysetFile().map(KeysetFile::new);
    keyset.ifPresent(KeysetFile::read);
    if (exists(settings)) {
      Keyring.requireFit(dialectOf(settings).source(), keyset.orElse(null));
    }
  }

  /** It needs no key, and makes and changes nothing. */
  public static boolean isEncrypted(Settings settings) {
    return exists(settings) && Keyring.stateIn(dialectOf(settings).source()).isPresent();
  }

  /** False where opening it would make a new SQLite file. */
  public static boolean exists(Settings settings) {
    return settings.database() != null || SqliteDialect.isIn(settings.dataFolder());
  }

  static Dialect dialectOf(Settings settings) {
    if (settings.database() == null) {
      return new SqliteDialect(settings.dataFolder().resolve(SqliteDialect.FILE_NAME));
    }
    PostgresDialect postgres = new PostgresDialect(settings.database());
    postgres.check();
    return postgres;
  }

  public JdbcClient sql() {
    return sql;
  }

  public Keyring keyring() {
    return keyring;
  }

  public Encryption encryption() {
    return keyring.encryption();
  }

  public SearchDigests digests() {
    return keyring.digests();
  }

  /** For a library that brings its own SQL. */
  public JdbcTemplate template() {
    return new JdbcTemplate(pool);
  }

  public Node join() {
    Node node = dialect.join(sql);
    node.renewLocks();
    return node;
  }

  /**
   * Runs the work in one transaction. When this returns, its writes are on disk. The work may run
   * on another thread, and after a deadlock more than once.
   */
  public <T> T write(Supplier<T> work) {
    try {
      if (keyring.isLocked()) {
        throw new Keyring.LockedException();
      }
      return writer.write(work);
    } catch (RuntimeException failure) {
      if (isOutage(failure)) {
        sinceOutage = Stopwatch.createStarted();
      }
      throw failure;
    }
  }

  /** Whether the database has failed to take a write of this node's within that time. */
  public boolean hasFailedWithin(Duration time) {
    Stopwatch since = sinceOutage;
    return since != null && since.elapsed().compareTo(time) < 0;
  }

  public void run(Runnable work) {
    write(
        () -> {
          work.run();
          return true;
        });
  }

  /**
   * Within a write, keeps every other write from this thing until the commit. The stores call it
   * before they read what a write decides on. True if what was read before may be out of date.
   */
  @CanIgnoreReturnValue
  public boolean lock(String kind, String id) {
    return !id.isEmpty() && writer.lock(kind + " " + id);
  }

  @CanIgnoreReturnValue
  public boolean lockReferral(String id) {
    return lock("referral", id);
  }

  /** Whether a write failed for the database's own trouble, and not for what was to be written. */
  public static boolean isOutage(Throwable failure) {
    return Throwables.getCausalChain(failure).stream()
        .anyMatch(
            cause ->
                cause instanceof SQLiteException sqlite
                    ? SqliteDialect.isOutage(sqlite)
                    : cause instanceof SqliteGroupCommit.Outage
                        || cause instanceof Keyring.LockedException
                        || (cause instanceof SQLException other
                            && PostgresDialect.isOutage(other)));
  }

  /** Within a write, says that it deletes what must not stay readable. */
  public void markForOverwriting() {
    sql.sql("INSERT INTO overwrite VALUES (?, ?)")
        .params(UUID.randomUUID().toString(), Instant.now().toEpochMilli())
        .update();
  }

  public void releaseSpace() {
    run(() -> dialect.releaseSpace(pool));
  }

  /**
   * Removes from the database's files what is left of those deletions. A large file is rewritten
   * only {@code atNight}, since every write waits meanwhile.
   */
  public void overwriteDeleted(boolean atNight) {
    List<Long> marks =
        sql.sql("SELECT at FROM overwrite ORDER BY at").query((row, n) -> row.getLong(1)).list();
    if (marks.isEmpty()) {
      return;
    }
    boolean mayTakeLong =
        atNight
            && Instant.ofEpochMilli(marks.get(0))
                .isBefore(Instant.now().minus(Duration.ofHours(1)));
    long begun = Instant.now().toEpochMilli();
    if (dialect.overwriteDeleted(writer, mayTakeLong)) {
      run(() -> sql.sql("DELETE FROM overwrite WHERE at <= ?").param(begun).update());
    }
  }

  @Override
  public void close() {
    writer.close();
    pool.close();
  }
}
