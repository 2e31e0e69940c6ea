package io.referralgateway.store.database;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;

import com.google.crypto.tink.Aead;
import com.google.crypto.tink.KeysetHandle;
import com.google.crypto.tink.TinkProtoKeysetFormat;
import com.google.crypto.tink.aead.AeadConfig2026;
import com.google.crypto.tink.aead.AeadKey;
import com.google.crypto.tink.prf.PredefinedPrfParameters;
import com.google.crypto.tink.prf.PrfConfig2026;
import com.google.crypto.tink.prf.PrfSet;
import io.referralgateway.config.ConfigurationException;
import io.referralgateway.config.KeysetFile;
import io.referralgateway.referral.Digest;
import io.referralgateway.text.Bytes;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.sql.Connection;
import java.sql.SQLException;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import javax.sql.DataSource;
import org.jspecify.annotations.Nullable;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.jdbc.CannotGetJdbcConnectionException;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.jdbc.datasource.SingleConnectionDataSource;

/**
 * Keeps this process's keys in step with the key's file and with the database, which says what keys
 * its values have. Whoever first opens it with a new key makes that the one in use.
 */
public final class Keyring {
  /**
   * What the database says of its encryption.
   *
   * @param key the id of the key in use
   * @param neededKeys those that any value may have
   * @param searchKey the keyset of the {@link SearchDigests}, encrypted with the key in use
   * @param mixed some values are from before the first key
   * @param position how far the earlier values have been encrypted with the key in use; null once
   *     all are
   */
  public record State(
      String key,
      List<String> neededKeys,
      Bytes searchKey,
      boolean mixed,
      Instant since,
      @Nullable String position) {}

  /** The database has values that this process cannot read, so it must write none. */
  static final class LockedException extends RuntimeException {
    LockedException() {
      super("this node does not have the key of gateway.encryption.keyset", null, false, false);
    }
  }

  private static final Logger LOG = LoggerFactory.getLogger("io.referralgateway.store.Keyring");
  private static final byte[] SEARCH_KEY = "search".getBytes(UTF_8);

  private final Encryption encryption = new Encryption();
  private final SearchDigests digests = new SearchDigests();
  private final JdbcClient sql;
  private final TransactionRunner writer;
  private @Nullable KeysetFile file;
  private @Nullable KeysetHandle inUse;
  private List<Object> lastSeen = List.of();
  private volatile String fault = "";
  private volatile boolean locked;

  Keyring(JdbcClient sql, TransactionRunner writer, @Nullable KeysetFile file) {
    this.sql = sql;
    this.writer = writer;
    this.file = file;
    takeUp();
  }

  /** Fails unless the file can read the database. It changes nothing, and needs no migration. */
  static void requireFit(DataSource source, @Nullable KeysetFile file) {
    stateIn(source).ifPresent(state -> keysFor(state, file));
  }

  static Optional<State> stateIn(DataSource source) {
    try (Connection connection = source.getConnection()) {
      return TableCopy.has(connection, "encryption")
          ? stateIn(JdbcClient.create(new SingleConnectionDataSource(connection, true)))
          : Optional.empty();

    } catch (SQLException e) {
      throw new CannotGetJdbcConnectionException("the database cannot be opened", e);
    }
  }

  Encryption encryption() {
    return encryption;
  }

  SearchDigests digests() {
    return digests;
  }

  public Optional<State> state() {
    return stateIn(sql);
  }

  /** For a configuration that was edited while the gateway runs. */
  public synchronized void follow(Optional<Path> keyset) {
    file = keyset.map(KeysetFile::new).orElse(null);
  }

  /**
   * Takes up a new file or a new key. After a fault the keys in use stay, while they can read all.
   */
  public synchronized void refresh() {
    try {
      takeUp();
      fault = "";
      locked = false;
    } catch (ConfigurationException faulty) {
      locked =
          state()
              .filter(state -> inUse == null || !idsOf(inUse).containsAll(state.neededKeys()))
              .isPresent();
      String text =
          faulty.getMessage()
              + (locked ? ". Until that is mended, this node takes no message" : "");
      if (!text.equals(fault)) {
        LOG.error("{}", text);
      }
      fault = text;
    }
  }

  /** Why the key's file is not in force; empty if it is. */
  public String fault() {
    return fault;
  }

  public boolean isLocked() {
    return locked;
  }

  /** Within a write. False, with nothing changed, if the state is no longer the expected one. */
  public boolean advance(State expected, @Nullable String position) {
    boolean done = position == null;
    return sql.sql(
                "UPDATE encryption SET position = ?, needed_keys = ?, mixed = ? WHERE key_id = ?"
                    + " AND position = ?")
            .params(
                Arrays.asList(
                    position,
                    TextListColumn.write(done ? List.of(expected.key()) : expected.neededKeys()),
                    !done && expected.mixed() ? 1 : 0,
                    expected.key(),
                    expected.position()))
            .update()
        == 1;
  }

  private void takeUp() {
    Optional<State> state = state();
    List<Object> seen =
        List.of(
            file == null ? "" : Digest.of(file.text()),
            state.map(State::key),
            state.map(State::mixed));
    if (seen.equals(lastSeen) || (file == null && state.isEmpty())) {
      return;
    }
    KeysetHandle keys =
        state.map(known -> keysFor(known, file)).orElseGet(() -> requireNonNull(file).read());
    try {
      Aead aead = keys.getPrimitive(AeadConfig2026.get(), Aead.class);

      if (state.map(State::key).filter(idOf(keys.getPrimary())::equals).isEmpty()) {
        begin(idOf(keys.getPrimary()), aead, state);
        takeUp(); // Another process may have been first.
        return;
      }
      PrfSet search =
          searchKey(state.orElseThrow(), aead).getPrimitive(PrfConfig2026.get(), PrfSet.class);
      Encryption.Cipher cipher =
          new Encryption.Cipher(
              aead,
              new Bytes(((AeadKey) keys.getPrimary().getKey()).getOutputPrefix().toByteArray()));
      SearchDigests.Key digestKey =
          new SearchDigests.Key(
              requireNonNull(search.getPrfs().get(search.getPrimaryId())), state.get().mixed());
      // In this order, a write that is under way stores no digest without its encrypted value.
      encryption.use(cipher);
      digests.use(digestKey);
    } catch (GeneralSecurityException e) {
      throw requireNonNull(file)
          .fault("is not the key of this database, or is no key for encrypting");
    }
    inUse = keys;
    lastSeen = seen;
  }

  private void begin(String key, Aead aead, Optional<State> before)
      throws GeneralSecurityException {
    byte[] searchKey =
        TinkProtoKeysetFormat.serializeEncryptedKeyset(
            before.isEmpty()
                ? KeysetHandle.generateNew(
                    PredefinedPrfParameters.HMAC_SHA256_PRF, PrfConfig2026.get())
                : searchKey(before.get(), aead),
            aead,
            SEARCH_KEY,
            PrfConfig2026.get());
    String needed =
        TextListColumn.write(
            Stream.concat(
                    before.stream().flatMap(state -> state.neededKeys().stream()), Stream.of(key))
                .distinct()
                .toList());
    writer.write(
        () ->
            sql.sql(
                    """
                    INSERT INTO encryption (id, key_id, needed_keys, search_key, mixed, since, position) VALUES (1, ?, ?, ?, 1, ?, '')
                    ON CONFLICT (id) DO UPDATE SET key_id = excluded.key_id, needed_keys = excluded.needed_keys,
                      search_key = excluded.search_key, since = excluded.since, position = '' WHERE encryption.key_id = ?
                    """)
                .params(
                    key,
                    needed,
                    searchKey,
                    Instant.now().toEpochMilli(),
                    before.map(State::key).orElse(""))
                .update());
  }

  private static KeysetHandle searchKey(State state, Aead aead) throws GeneralSecurityException {
    return TinkProtoKeysetFormat.parseEncryptedKeyset(
        state.searchKey().array(), aead, SEARCH_KEY, PrfConfig2026.get());
  }

  private static KeysetHandle keysFor(State state, @Nullable KeysetFile file) {
    if (file == null) {
      throw new ConfigurationException(
          "gateway.encryption.keyset: is not set, but the data is encrypted; name the site's key");
    }
    KeysetHandle keys = file.read();
    List<String> lacking =
        state.neededKeys().stream().filter(id -> !idsOf(keys).contains(id)).toList();
    if (!lacking.isEmpty()) {
      throw file.fault(
          "does not have the key "
              + String.join(" or ", lacking)
              + ", with which the data is encrypted; it is another site's file, or an older copy");
    }
    return keys;
  }

  private static List<String> idsOf(KeysetHandle keys) {
    return IntStream.range(0, keys.size()).mapToObj(n -> idOf(keys.getAt(n))).toList();
  }

  /** As the key's file writes it. */
  private static String idOf(KeysetHandle.Entry key) {
    return Integer.toUnsignedString(key.getId());
  }

  private static Optional<State> stateIn(JdbcClient sql) {
    return sql.sql("SELECT * FROM encryption")
        .query(
            (row, n) ->
                new State(
                    row.getString("key_id"),
                    TextListColumn.read(row.getString("needed_keys")),
                    new Bytes(row.getBytes("search_key")),
                    row.getInt("mixed") == 1,
                    PagedQuery.time(row, "since"),
                    row.getString("position")))
        .optional();
  }
}
