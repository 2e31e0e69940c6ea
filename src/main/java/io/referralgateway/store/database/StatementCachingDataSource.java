package io.referralgateway.store.database;

import java.sql.Connection;
import java.sql.SQLException;
import javax.sql.DataSource;
import org.apache.commons.dbcp2.DelegatingPreparedStatement;
import org.apache.commons.dbcp2.PoolingConnection;
import org.apache.commons.pool2.impl.GenericKeyedObjectPool;
import org.apache.commons.pool2.impl.GenericKeyedObjectPoolConfig;
import org.springframework.jdbc.datasource.DelegatingDataSource;

/**
 * Connections that keep their prepared statements. Neither SQLite's driver nor Hikari does, and
 * SQLite takes longer to compile most statements than to run them.
 */
final class StatementCachingDataSource extends DelegatingDataSource {
  private static final int MOST = 200;

  StatementCachingDataSource(DataSource source) {
    super(source);
  }

  @Override
  public Connection getConnection() throws SQLException {
    GenericKeyedObjectPoolConfig<DelegatingPreparedStatement> kept =
        new GenericKeyedObjectPoolConfig<>();
    kept.setMaxTotal(MOST);
    kept.setBlockWhenExhausted(false);
    kept.setJmxEnabled(false);
    PoolingConnection connection = new PoolingConnection(super.getConnection());
    connection.setStatementPool(new GenericKeyedObjectPool<>(connection, kept));
    return connection;
  }
}
