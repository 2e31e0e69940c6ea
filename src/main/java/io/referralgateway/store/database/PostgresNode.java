package io.referralgateway.store.database;

import com.google.common.base.Stopwatch;
import java.sql.SQLException;
import java.time.Duration;
import java.util.UUID;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.CannotGetJdbcConnectionException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/**
 * A node is alive while it holds the advisory lock of its id, and on duty while it holds that of
 * the duty. Both are on a connection of their own, and end with it.
 */
final class PostgresNode implements Node {
  private static final Logger LOG =
      LoggerFactory.getLogger("io.referralgateway.store.PostgresNode");

  /** The server ends a session that has been silent for so long. */
  private static final Duration SILENCE = Duration.ofSeconds(30);

  /** After a restart of the server, the other nodes get this long to connect again. */
  private static final Duration GRACE = Duration.ofSeconds(5);

  private final String id = UUID.randomUUID().toString();
  private final DataSource source;
  private final JdbcClient pooled;
  private @Nullable SingleConnectionDataSource session;
  private boolean hasDuty;
  private boolean closed;

  /** The times are those of this clock, which nobody can set back. */
  private final Stopwatch clock = Stopwatch.createStarted();

  private volatile @Nullable Duration joinedAt;
  private volatile Duration dutyUntil = Duration.ZERO;

  PostgresNode(DataSource source, JdbcClient pooled) {
    this.source = source;
    this.pooled = pooled;
  }

  @Override
  public String id() {
    return id;
  }

  @Override
  public synchronized void renewLocks() {
    if (closed) {
      return;
    }
    Duration asked = clock.elapsed();
    try {
      JdbcClient sql = JdbcClient.create(session != null ? session : connect());
      if (hasDuty) {
        sql.sql("SELECT 1").query(row -> {});
      } else if (sql.sql("SELECT pg_try_advisory_lock(" + PostgresDialect.LOCK + ")")
          .param("duty")
          .query(Boolean.class)
          .single()) {
        hasDuty = true;
        LOG.info("This node is on duty: it runs the sweep, the pollers and the upkeep");
      }
      // The duty lapses at this time unless it is renewed, so a node that was frozen does not go on
      // after another has taken over.
      dutyUntil = hasDuty ? asked.plus(SILENCE.dividedBy(2)) : Duration.ZERO;
    } catch (RuntimeException failure) {
      leave();
      throw failure;
    }
  }

  private DataSource connect() {
    SingleConnectionDataSource opened;
    try {
      opened = new SingleConnectionDataSource(source.getConnection(), true);
    } catch (SQLException e) {
      throw new CannotGetJdbcConnectionException("the database cannot be reached", e);
    }
    session = opened;
    JdbcClient sql = JdbcClient.create(opened);
    sql.sql(
            "SELECT set_config('idle_session_timeout', ?, false), pg_advisory_lock("
                + PostgresDialect.LOCK
                + ")")
        .params(String.valueOf(SILENCE.toMillis()), "node " + id)
        .query(row -> {});
    joinedAt = clock.elapsed();
    return opened;
  }

  @Override
  public boolean isJoined() {
    return joinedAt != null;
  }

  @Override
  public boolean isOnDuty() {
    return clock.elapsed().compareTo(dutyUntil) < 0;
  }

  @Override
  public boolean isGone(String other) {
    Duration joined = joinedAt;
    return !other.equals(id)
        && joined != null
        && clock.elapsed().minus(joined).compareTo(GRACE) > 0
        && pooled
            .sql("SELECT pg_try_advisory_xact_lock(" + PostgresDialect.LOCK + ")")
            .param("node " + other)
            .query(Boolean.class)
            .single();
  }

  private void leave() {
    dutyUntil = Duration.ZERO;
    joinedAt = null;
    hasDuty = false;
    if (session != null) {
      session.destroy();
      session = null;
    }
  }

  @Override
  public synchronized void close() {
    closed = true;
    leave();
  }
}
