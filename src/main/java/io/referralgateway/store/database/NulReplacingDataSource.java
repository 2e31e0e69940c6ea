package io.referralgateway.store.database;

import com.google.common.reflect.Reflection;
import java.lang.reflect.InvocationTargetException;
import java.sql.Connection;
import java.sql.PreparedStatement;
import javax.sql.DataSource;

/**
 * PostgreSQL refuses a text with U+0000, which a message or a partner's answer may have. This puts
 * U+FFFD in its place in every parameter, so what is stored is found again.
 */
final class NulReplacingDataSource {
  private NulReplacingDataSource() {}

  static DataSource of(DataSource source) {
    return around(DataSource.class, source);
  }

  private static <T> T around(Class<T> type, T target) {
    return Reflection.newProxy(
        type,
        (proxy, method, arguments) -> {
          if (type == PreparedStatement.class
              && arguments != null
              && arguments.length > 1
              && arguments[1] instanceof String text) {
            arguments[1] = text.replace('\0', '\uFFFD');
          }
          try {
            Object result = method.invoke(target, arguments);
            if (type == DataSource.class && result instanceof Connection connection) {
              return around(Connection.class, connection);
            }
            return result instanceof PreparedStatement statement
                    && method.getName().equals("prepareStatement")
                ? around(PreparedStatement.class, statement)
                : result;
          } catch (InvocationTargetException e) {
            throw e.getCause();
          }
        });
  }
}
