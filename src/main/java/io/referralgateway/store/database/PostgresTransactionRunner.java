package io.referralgateway.store.database;

import static java.util.Objects.requireNonNull;

import java.sql.SQLException;
import java.util.HashSet;
import java.util.Set;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionTemplate;

/**
 * PostgreSQL's many writers. They keep out of each other's way by advisory locks, and one that
 * loses a deadlock tries again.
 */
final class PostgresTransactionRunner implements TransactionRunner {
  private static final int TRIES = 3;
  private static final String DEADLOCK = "40P01";

  /** The locks of the transaction that the thread is in. */
  private static final ThreadLocal<@Nullable Set<String>> HELD = new ThreadLocal<>();

  private final TransactionTemplate transactions;
  private final JdbcClient sql;

  PostgresTransactionRunner(TransactionTemplate transactions, JdbcClient sql) {
    this.transactions = transactions;
    this.sql = sql;
  }

  @Override
  public <T> T write(Supplier<T> work) {
    if (HELD.get() != null) {
      return work.get();
    }
    for (int tries = 1; ; tries++) {
      HELD.set(new HashSet<>());
      try {
        return requireNonNull(transactions.execute(transaction -> work.get()));
      } catch (DataAccessException failure) {
        if (tries == TRIES
            || !(failure.getRootCause() instanceof SQLException cause
                && DEADLOCK.equals(cause.getSQLState()))) {
          throw failure;
        }
      } finally {
        HELD.remove();
      }
    }
  }

  @Override
  public boolean lock(String name) {
    Set<String> mine = HELD.get();
    if (mine == null || !mine.add(name)) {
      return false;
    }
    sql.sql("SELECT pg_advisory_xact_lock(" + PostgresDialect.LOCK + ")")
        .param(name)
        .query(row -> {});
    return true;
  }

  @Override
  public void close() {}
}
