package io.referralgateway.store.database;

import com.zaxxer.hikari.HikariConfig;
import com.zaxxer.hikari.HikariDataSource;
import java.util.Map;
import javax.sql.DataSource;
import org.flywaydb.core.Flyway;
import org.flywaydb.core.api.configuration.FluentConfiguration;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.transaction.support.TransactionTemplate;

/** What differs between the databases. All other SQL is the same on both. */
interface Dialect {
  /** Unpooled connections, which may take as long as they need. */
  DataSource source();

  /** The values of the placeholders in the Flyway migrations. */
  Map<String, String> placeholders();

  void configure(HikariConfig pool);

  TransactionRunner writer(TransactionTemplate transactions, HikariDataSource pool);

  /**
   * Gives the space of deleted rows back to the file system, where the database does not see to
   * that.
   */
  void releaseSpace(DataSource pool);

  /**
   * Does what the database allows to remove deleted values from its files. False if more is to be
   * done later.
   */
  boolean overwriteDeleted(TransactionRunner writer, boolean mayTakeLong);

  Node join(JdbcClient sql);

  default FluentConfiguration migrations() {
    return Flyway.configure().dataSource(source()).placeholders(placeholders());
  }
}
