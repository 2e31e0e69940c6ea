package io.referralgateway.store.encryption;

import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Packed;
import io.referralgateway.store.database.SearchDigests;
import java.util.Collection;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import org.apache.commons.lang3.StringUtils;
import org.jspecify.annotations.Nullable;
import org.springframework.jdbc.core.ColumnMapRowMapper;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Brings one stored row to the key that is now in use. It runs within the caller's transaction. */
final class RowEncryption {
  private final JdbcClient sql;
  private final Encryption encryption;
  private final SearchDigests digests;

  RowEncryption(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
    this.digests = database.digests();
  }

  /** A row that another node changes meanwhile is read again. */
  void encrypt(EncryptedTable table, List<Object> key) {
    String row = " WHERE " + equal(table.key(), " AND ");
    boolean done = false;
    while (!done) {
      done =
          sql.sql("SELECT * FROM " + table.name() + row)
              .params(key)
              .query(new ColumnMapRowMapper())
              .optional()
              .map(stored -> write(table, row, key, stored, changes(table, stored)))
              .orElse(true);
    }
  }

  private boolean write(
      EncryptedTable table,
      String row,
      List<Object> key,
      Map<String, @Nullable Object> stored,
      Map<String, Object> changes) {
    if (changes.isEmpty()) {
      return true;
    }
    if (table.isIndex()) {
      // The digest may be there already, from a later version of the same referral.
      sql.sql(
              "INSERT INTO %s (%s) VALUES (%s) ON CONFLICT DO NOTHING"
                  .formatted(
                      table.name(),
                      String.join(", ", table.key()),
                      StringUtils.repeat("?", ", ", key.size())))
          .params(List.copyOf(changes.values()))
          .params(key.subList(1, key.size()))
          .update();
      sql.sql("DELETE FROM " + table.name() + row).params(key).update();
      return true;
    }
    List<String> compared =
        changes.keySet().stream().filter(column -> stored.get(column) != null).toList();
    return sql.sql(
                "UPDATE "
                    + table.name()
                    + " SET "
                    + equal(changes.keySet(), ", ")
                    + row
                    + " AND "
                    + equal(compared, " AND "))
            .params(List.copyOf(changes.values()))
            .params(key)
            .params(compared.stream().map(stored::get).toList())
            .update()
        == 1;
  }

  private Map<String, Object> changes(EncryptedTable table, Map<String, @Nullable Object> stored) {
    Map<String, Object> next = new LinkedHashMap<>();
    table
        .columns()
        .forEach(
            (column, kind) -> {
              Object value = stored.get(column);
              if (value != null) {
                next.putAll(valuesFor(column, kind, value, stored));
              }
            });
    next.entrySet().removeIf(each -> each.getValue().equals(stored.get(each.getKey())));
    return next;
  }

  private Map<String, Object> valuesFor(
      String column, EncryptedTable.Kind kind, Object value, Map<String, @Nullable Object> stored) {
    String text = value instanceof String plain ? plain : "";
    return switch (kind) {
      case TEXT -> Map.of(column, encryption.withPresentKey(text));
      case BYTES -> Map.of(column, encryption.withPresentKey((byte[]) value));
      case PACKED ->
          stored.get("packed_" + column) instanceof byte[] packed
              ? Map.of("packed_" + column, encryption.withPresentKey(packed))
              : text.isEmpty() || text.equals("[]")
                  ? Map.of()
                  : Map.of(
                      column,
                      "",
                      "packed_" + column,
                      requireNonNull(encryption.encrypt(Packed.of(text)).packed()));
      case SEARCHED, SEARCHED_IN_ANY_CASE -> {
        String plain =
            stored.get("encrypted_" + column) instanceof String beside
                ? encryption.decrypt(beside)
                : text;
        yield Map.of(
            column,
            digests.of(
                kind == EncryptedTable.Kind.SEARCHED ? plain : plain.toLowerCase(Locale.ROOT)),
            "encrypted_" + column,
            stored.get("encrypted_" + column) instanceof String beside
                ? encryption.withPresentKey(beside)
                : encryption.encrypt(plain));
      }
      case DIGEST -> Map.of(column, SearchDigests.isDigest(text) ? text : digests.of(text));
      case WORD -> Map.of(column, SearchDigests.isDigest(text) ? text : digests.ofWord(text));
    };
  }

  private static String equal(Collection<String> columns, String separator) {
    return columns.stream().map(column -> column + " = ?").collect(joining(separator));
  }
}
