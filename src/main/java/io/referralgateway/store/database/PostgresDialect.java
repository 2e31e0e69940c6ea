package io.referralgateway.store.database;

import static java.util.Objects.requireNonNullElse;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.settings.StorageSettings;
import io.referralgateway.partner.Secret;
import java.sql.SQLException;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.TimeUnit;
import java.util.regex.Pattern;
import javax.sql.DataSource;
import org.apache.commons.lang3.StringUtils;
import org.postgresql.ds.PGSimpleDataSource;
import org.springframework.core.NestedExceptionUtils;
import org.springframework.dao.DataAccessException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionTemplate;
import org.springframework.web.util.UriComponentsBuilder;

/**
 * A server that several nodes write to at once. Whatever decides on a referral holds that
 * referral's advisory lock.
 */
final class PostgresDialect implements Dialect {
  /**
   * An advisory lock's number. Gateways in different schemas have nothing to do with each other.
   */
  static final String LOCK = "hashtextextended(current_schema() || ' ' || ?, 0)";

  private static final int CONNECT_SECONDS = 5;
  private static final int SILENCE_SECONDS = 60;

  /** The classes of SQLSTATE for data, a constraint, syntax and a limit. */
  private static final Pattern FAULTY_STATEMENT = Pattern.compile("(22|23|42(?!501)|54).*");

  /** A commit is on disk, and a node that has frozen loses its locks. */
  private static final String SESSION =
      """
      SELECT set_config('idle_in_transaction_session_timeout', '60s', false),
        CASE WHEN current_setting('synchronous_commit') = 'off'
          THEN set_config('synchronous_commit', 'on', false) END
      """;

  private final StorageSettings.Server settings;

  PostgresDialect(StorageSettings.Server settings) {
    this.settings = settings;
  }

  static boolean isOutage(SQLException failure) {
    return !FAULTY_STATEMENT.matcher(requireNonNullElse(failure.getSQLState(), "")).matches();
  }

  @Override
  public DataSource source() {
    return source(0);
  }

  private DataSource source(int silenceSeconds) {
    PGSimpleDataSource source = new PGSimpleDataSource();
    source.setURL(settings.url());
    source.setSocketTimeout(silenceSeconds);
    source.setConnectTimeout(connectSeconds());
    if (inUrl("tcpKeepAlive").isEmpty()) {
      source.setTcpKeepAlive(true);
    }
    if (inUrl("ApplicationName").isEmpty()) {
      source.setApplicationName("referral-gateway");
    }
    // Of several hosts the driver would take the first, though it be a standby.
    if (inUrl("targetServerType").isEmpty()) {
      source.setTargetServerType("primary");
    }
    // The detail of an error quotes the row.
    source.setLogServerErrorDetail(false);
    Optional.ofNullable(settings.username()).ifPresent(source::setUser);
    Optional.ofNullable(settings.password()).map(Secret::reveal).ifPresent(source::setPassword);
    return source;
  }

  private int connectSeconds() {
    return seconds("connectTimeout", CONNECT_SECONDS);
  }

  private int seconds(String option, int usual) {
    String value = inUrl(option).orElse(String.valueOf(usual));
    if (!value.matches("\\d{1,6}")) {
      throw new ConfigurationException(
          "gateway.database.url: " + option + " must be a number of seconds");
    }
    return Integer.parseInt(value);
  }

  private Optional<String> inUrl(String option) {
    return Optional.ofNullable(
        UriComponentsBuilder.newInstance()
            .query(StringUtils.substringAfter(settings.url(), '?'))
            .build()
            .getQueryParams()
            .getFirst(option));
  }

  /** Fails unless the server can be reached, and can hold any text. */
  void check() {
    String encoding;
    try {
      encoding =
          JdbcClient.create(source(seconds("socketTimeout", SILENCE_SECONDS)))
              .sql("SHOW server_encoding")
              .query(String.class)
              .single();
    } catch (IllegalArgumentException malformed) {
      // Its message quotes the URL, which may have a password.
      throw new ConfigurationException("gateway.database.url: the driver cannot read it");
    } catch (DataAccessException failure) {
      throw new ConfigurationException(
          "gateway.database: no connection could be made: "
              + NestedExceptionUtils.getMostSpecificCause(failure).getMessage());
    }
    if (!encoding.equals("UTF8")) {
      throw new ConfigurationException(
          "gateway.database: its encoding is " + encoding + "; create it with ENCODING 'UTF8'");
    }
  }

  @Override
  public Map<String, String> placeholders() {
    return Map.of(
        "bytes", "BYTEA", "sorted", "TEXT COLLATE \"C\"", "by_equality", "USING hash", "keyed", "");
  }

  @Override
  public void configure(HikariConfig pool) {
    pool.setDataSource(
        NulReplacingDataSource.of(source(seconds("socketTimeout", SILENCE_SECONDS))));
    pool.setMaximumPoolSize(settings.connections());
    pool.setConnectionTimeout(
        TimeUnit.SECONDS.toMillis(Math.max(CONNECT_SECONDS, connectSeconds())));
    pool.setConnectionInitSql(SESSION);
    pool.setTransactionIsolation("TRANSACTION_READ_COMMITTED");
  }

  @Override
  public TransactionRunner writer(TransactionTemplate transactions, HikariDataSource pool) {
    return new PostgresTransactionRunner(transactions, JdbcClient.create(pool));
  }

  @Override
  public void releaseSpace(DataSource pool) {}

  /** That is for the server's own vacuuming. */
  @Override
  public boolean overwriteDeleted(TransactionRunner writer, boolean mayTakeLong) {
    return true;
  }

  @Override
  public Node join(JdbcClient sql) {
    return new PostgresNode(source(CONNECT_SECONDS), sql);
  }
}
