package io.referralgateway.store.operations;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Node;
import java.util.List;
import java.util.Map;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** What keeps each node from working as its files say, so that any node's console can show it. */
@Component
public final class ConfigFaultStore {
  /** What a fault is in. */
  public enum Subject {
    CONFIGURATION,
    MAPPINGS,
    /** Keys that take effect only at a start. */
    RESTART
  }

  /** The text holds no secret. */
  public record Fault(Subject subject, String text) {}

  private final Database database;
  private final JdbcClient sql;
  private final Node node;

  ConfigFaultStore(Database database, Node node) {
    this.database = database;
    this.sql = database.sql();
    this.node = node;
  }

  /** An empty text says that this node no longer has such a fault. */
  public void set(Subject subject, String text) {
    List<String> gone = goneNodes();
    database.run(
        () -> {
          gone.forEach(
              other -> sql.sql("DELETE FROM config_fault WHERE node = ?").param(other).update());
          sql.sql("DELETE FROM config_fault WHERE node = ? AND subject = ?")
              .params(node.id(), subject.name())
              .update();
          if (!text.isEmpty()) {
            sql.sql("INSERT INTO config_fault (node, subject, text) VALUES (?, ?, ?)")
                .params(node.id(), subject.name(), text)
                .update();
          }
        });
  }

  /** Those of the nodes that are running, each once. */
  public List<Fault> all() {
    List<String> gone = goneNodes();
    return sql
        .sql("SELECT * FROM config_fault ORDER BY subject, text")
        .query(
            (row, n) ->
                Map.entry(
                    row.getString("node"),
                    new Fault(Subject.valueOf(row.getString("subject")), row.getString("text"))))
        .list()
        .stream()
        .filter(entry -> !gone.contains(entry.getKey()))
        .map(Map.Entry::getValue)
        .distinct()
        .toList();
  }

  private List<String> goneNodes() {
    return sql
        .sql("SELECT DISTINCT node FROM config_fault")
        .query((row, n) -> row.getString("node"))
        .list()
        .stream()
        .filter(node::isGone)
        .toList();
  }
}
