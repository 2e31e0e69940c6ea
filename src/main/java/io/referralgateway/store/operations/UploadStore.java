package io.referralgateway.store.operations;

import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.text.Bytes;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The file that each person has last previewed. A page has no script that could keep it. */
@Component
public final class UploadStore {
  public record Upload(String name, Bytes content) {
    public String digest() {
      return Digest.of(content.array());
    }
  }

  private static final Duration KEPT = Duration.ofHours(1);

  private final JdbcClient sql;
  private final Encryption encryption;

  UploadStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  public void save(String owner, Upload upload) {
    sql.sql(
            "INSERT INTO upload VALUES (?, ?, ?, ?) ON CONFLICT (owner) DO UPDATE SET at ="
                + " excluded.at, name = excluded.name, content = excluded.content")
        .params(
            owner,
            Instant.now().toEpochMilli(),
            encryption.encrypt(upload.name()),
            encryption.pack(upload.content()))
        .update();
  }

  public Optional<Upload> of(String owner) {
    return sql.sql("SELECT name, content FROM upload WHERE owner = ?")
        .param(owner)
        .query(
            (row, n) -> new Upload(encryption.text(row, "name"), encryption.unpack(row, "content")))
        .optional();
  }

  public void remove(String owner) {
    sql.sql("DELETE FROM upload WHERE owner = ?").param(owner).update();
  }

  public List<String> ownersOfExpired() {
    return sql.sql("SELECT owner FROM upload WHERE at < ?")
        .param(Instant.now().minus(KEPT).toEpochMilli())
        .query((row, n) -> row.getString("owner"))
        .list();
  }
}
