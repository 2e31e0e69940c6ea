package io.referralgateway.support;

import static java.nio.charset.StandardCharsets.UTF_8;

import java.nio.file.Path;
import java.sql.Connection;
import java.sql.DriverManager;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.HashMap;
import java.util.HexFormat;
import java.util.Map;

/**
 * A gateway's database as somebody else reaches it, to look at it, to age a row or to make writes
 * fail.
 */
public record Sql(String url) {
  public static Sql inFolder(Path data) {
    return new Sql("jdbc:sqlite:" + data.resolve("gateway.db") + "?busy_timeout=60000");
  }

  public boolean isPostgres() {
    return url.startsWith("jdbc:postgresql:");
  }

  public void run(String... statements) {
    try (Connection database = DriverManager.getConnection(url);
        Statement sql = database.createStatement()) {
      for (String statement : statements) {
        sql.execute(statement);
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
  }

  /** The rows of a query for a text and a number. */
  public Map<String, Integer> numbers(String query) {
    Map<String, Integer> found = new HashMap<>();
    try (Connection database = DriverManager.getConnection(url);
        Statement sql = database.createStatement();
        ResultSet rows = sql.executeQuery(query)) {
      while (rows.next()) {
        found.put(rows.getString(1), rows.getInt(2));
      }
    } catch (SQLException e) {
      throw new IllegalStateException(e);
    }
    return found;
  }

  /** A text's bytes as a literal. */
  public String bytes(String text) {
    return (isPostgres() ? "'\\x%s'" : "x'%s'")
        .formatted(HexFormat.of().formatHex(text.getBytes(UTF_8)));
  }

  public int count(String rows) {
    return numbers("SELECT 'all', COUNT(*) FROM " + rows).get("all");
  }

  /** Has each such write fail as on a full disk, until the result is run. */
  public Runnable fail(String write, String table, String when) {
    String name = "failing_" + table;
    if (!isPostgres()) {
      run(
          "CREATE TRIGGER %s BEFORE %s ON %s WHEN %s BEGIN SELECT RAISE(FAIL, 'disk full'); END"
              .formatted(name, write, table, when));
      return () -> run("DROP TRIGGER " + name);
    }
    run(
        """
        CREATE OR REPLACE FUNCTION %s() RETURNS trigger LANGUAGE plpgsql AS $$BEGIN
          IF %s THEN RAISE disk_full USING MESSAGE = 'disk full'; END IF;
          RETURN COALESCE(NEW, OLD);
        END$$
        """
            .formatted(name, when),
        "CREATE TRIGGER %1$s BEFORE %2$s ON %3$s FOR EACH ROW EXECUTE FUNCTION %1$s()"
            .formatted(name, write, table));
    return () -> run("DROP TRIGGER %s ON %s".formatted(name, table));
  }

  public Runnable fail(String write, String table) {
    return fail(write, table, "1 = 1");
  }
}
