package io.referralgateway.store.encryption;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Stopwatch;
import com.google.common.collect.Lists;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.Keyring;
import io.referralgateway.store.hosted.HostedIndex;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.apache.commons.lang3.StringUtils;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.core.ColumnMapRowMapper;
import org.springframework.stereotype.Component;
import tools.jackson.databind.json.JsonMapper;

/**
 * Encrypts what was stored without a key, or with an earlier one, while the gateway works. Each
 * short transaction stores how far it has come, so a stop loses nothing.
 */
@Component
public final class Reencryption {
  /** {@code after} is the key of the table's last row that is done; empty before its first. */
  record Position(String table, List<Object> after) {}

  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.Encryption");

  /** By then every other node uses the new key too, or has stopped writing. */
  private static final Duration OTHER_NODES = Duration.ofSeconds(2);

  private static final Duration TRANSACTION = Duration.ofMillis(40);
  private static final Duration TURN = Duration.ofSeconds(5);
  private static final int ROWS = 200;

  private final Database database;
  private final RowEncryption rows;

  public Reencryption(Database database) {
    this.database = database;
    this.rows = new RowEncryption(database);
  }

  /** Works for a few seconds, if there is anything to do. */
  public void proceed() {
    Stopwatch turn = Stopwatch.createStarted();
    while (turn.elapsed().compareTo(TURN) < 0 && !Thread.currentThread().isInterrupted()) {
      Optional<Keyring.State> open =
          database
              .keyring()
              .state()
              .filter(
                  state ->
                      state.position() != null
                          && Duration.between(state.since(), Instant.now())
                                  .abs()
                                  .compareTo(OTHER_NODES)
                              > 0);
      if (open.isEmpty()) {
        return;
      }
      database.keyring().refresh();
      if (database.write(() -> someRows(open.get()))) {
        LOG.info("All is now encrypted with the key {}", open.get().key());
        database.overwriteDeleted(false);
      }
    }
  }

  /** True if these were the last. */
  private boolean someRows(Keyring.State state) {
    // The digests have a key of their own, which a new key leaves as it is.
    List<EncryptedTable> tables =
        EncryptedTable.ALL.stream().filter(table -> state.mixed() || !table.isIndex()).toList();
    String stored = requireNonNull(state.position());
    Position from =
        stored.isEmpty()
            ? new Position(tables.get(0).name(), List.of())
            : JsonMapper.shared().readValue(database.encryption().decrypt(stored), Position.class);
    int place = tables.stream().map(EncryptedTable::name).toList().indexOf(from.table());
    Position next =
        encryptAfter(tables.get(place), from.after(), state.mixed())
            .or(
                () ->
                    tables.stream()
                        .skip(place + 1L)
                        .findFirst()
                        .map(table -> new Position(table.name(), List.of())))
            .orElse(null);
    // A row's key may be a word of a patient's name.
    if (!database
            .keyring()
            .advance(
                state,
                next == null
                    ? null
                    : database.encryption().encrypt(JsonMapper.shared().writeValueAsString(next)))
        || next != null) {
      return false;
    }
    database.markForOverwriting();
    return true;
  }

  /** Empty at the end of the table. */
  private Optional<Position> encryptAfter(EncryptedTable table, List<Object> after, boolean mixed) {
    String key = String.join(", ", table.key());
    List<List<Object>> keys =
        database
            .sql()
            .sql(
                "SELECT %1$s FROM %2$s%3$s ORDER BY %1$s LIMIT %4$d"
                    .formatted(
                        key,
                        table.name(),
                        after.isEmpty()
                            ? ""
                            : " WHERE ("
                                + key
                                + ") > ("
                                + StringUtils.repeat("?", ", ", after.size())
                                + ")",
                        ROWS))
            .params(after)
            .query(new ColumnMapRowMapper())
            .list()
            .stream()
            .<List<Object>>map(row -> List.copyOf(row.values()))
            .toList();
    Stopwatch working = Stopwatch.createStarted();
    Position last = null;
    for (List<Object> each : keys) {
      try {
        rows.encrypt(table, each);
        if (mixed && table.name().equals("hosted_resource")) {
          new HostedIndex(database).indexAgain(Lists.transform(each, String::valueOf));
        }
      } catch (Encryption.UnreadableException damaged) {
        LOG.error("A row of {} is damaged, and stays as it is", table.name());
      }
      last = new Position(table.name(), each);
      if (working.elapsed().compareTo(TRANSACTION) > 0) {
        break;
      }
    }
    return Optional.ofNullable(last);
  }
}
