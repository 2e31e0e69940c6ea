package io.referralgateway.store.directory;

import io.referralgateway.store.database.Database;
import io.referralgateway.text.Bytes;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** The file that each administrator has last previewed. A page has no script that could keep it. */
@Component
public final class UploadStore {
  public record Upload(String name, Bytes content) {}

  private final JdbcClient sql;

  UploadStore(Database database) {
    this.sql = database.sql();
  }

  public void save(String actor, Upload upload) {
    sql.sql(
            "INSERT INTO listing_upload VALUES (?, ?, ?) ON CONFLICT (actor) DO UPDATE SET name ="
                + " excluded.name, content = excluded.content")
        .params(actor, upload.name(), upload.content().array())
        .update();
  }

  public Optional<Upload> of(String actor) {
    return sql.sql("SELECT name, content FROM listing_upload WHERE actor = ?")
        .param(actor)
        .query((row, n) -> new Upload(row.getString(1), new Bytes(row.getBytes(2))))
        .optional();
  }

  public void remove(String actor) {
    sql.sql("DELETE FROM listing_upload WHERE actor = ?").param(actor).update();
  }
}
