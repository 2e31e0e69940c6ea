package io.referralgateway.store.security;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import java.util.List;
import org.springframework.jdbc.core.simple.JdbcClient;

/** Each account's TOTP secret, and the hashes of its recovery codes. */
public final class TotpStore {
  private final JdbcClient sql;
  private final Encryption encryption;

  public TotpStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /**
   * Replaces the secret and the codes. An empty secret turns TOTP off. False if there is no such
   * account.
   */
  public boolean set(String name, String secret, long usedStep, List<String> codeHashes) {
    if (sql.sql(
                "UPDATE account SET totp_secret = ?, totp_step = ?, generation = generation + 1"
                    + " WHERE name = ?")
            .params(encryption.encrypt(secret), usedStep, name)
            .update()
        == 0) {
      return false;
    }
    sql.sql("DELETE FROM recovery_code WHERE name = ?").param(name).update();
    codeHashes.forEach(
        hash ->
            sql.sql("INSERT INTO recovery_code (name, code_hash) VALUES (?, ?)")
                .params(name, hash)
                .update());
    return true;
  }

  /** False if a code of this time step, or of a later one, has been used. */
  public boolean useStep(String name, long step) {
    return sql.sql("UPDATE account SET totp_step = ? WHERE name = ? AND totp_step < ?")
            .params(step, name, step)
            .update()
        == 1;
  }

  public boolean useRecoveryCode(String name, String hash) {
    return sql.sql("DELETE FROM recovery_code WHERE name = ? AND code_hash = ?")
            .params(name, hash)
            .update()
        == 1;
  }

  public int recoveryCodesLeft(String name) {
    return sql.sql("SELECT COUNT(*) FROM recovery_code WHERE name = ?")
        .param(name)
        .query(Integer.class)
        .single();
  }
}
