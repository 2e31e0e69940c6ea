package io.referralgateway.store.security;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.Encryption;
import io.referralgateway.store.database.PagedQuery;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;
import org.springframework.stereotype.Component;

/** Local accounts. Neither a password nor a token is kept, only their hashes. */
@Component
public final class AccountStore {
  /** What an account may do. */
  public enum Role {
    ADMINISTRATOR,
    /** Reads the console, and changes nothing. */
    OPERATOR,
    /** Works one partner's inbox. */
    STAFF
  }

  /**
   * One account.
   *
   * @param partner empty unless the role is staff
   * @param generation goes up with each change that has to end its sessions, besides one of the
   *     password
   * @param totpSecret empty unless it signs in with a code too
   */
  public record Account(
      String name,
      Role role,
      String partner,
      String passwordHash,
      boolean hasToken,
      Instant lockedUntil,
      boolean lead,
      boolean disabled,
      int generation,
      String totpSecret) {
    public boolean hasTotp() {
      return !totpSecret.isEmpty();
    }
  }

  private final JdbcClient sql;
  private final Encryption encryption;

  public AccountStore(Database database) {
    this.sql = database.sql();
    this.encryption = database.encryption();
  }

  /** False if the name is taken. */
  public boolean add(String name, Role role, String partner, String passwordHash) {
    return sql.sql(
                "INSERT INTO account (name, role, partner, password_hash, attempts, locked_until)"
                    + " VALUES (?, ?, ?, ?, 0, 0) ON CONFLICT DO NOTHING")
            .params(name, role.name(), partner, passwordHash)
            .update()
        == 1;
  }

  public List<Account> all() {
    return list("1 = 1 ORDER BY name");
  }

  public Optional<Account> byName(String name) {
    return list("name = ?", name).stream().findFirst();
  }

  public Optional<Account> byTokenHash(String hash) {
    return list("token_hash = ? AND disabled = 0", hash).stream().findFirst();
  }

  /** A new password also ends a lockout. */
  public boolean setPassword(String name, String hash) {
    return sql.sql(
                "UPDATE account SET password_hash = ?, attempts = 0, locked_until = 0 WHERE name ="
                    + " ?")
            .params(hash, name)
            .update()
        == 1;
  }

  public boolean setToken(String name, String hash) {
    return sql.sql("UPDATE account SET token_hash = ? WHERE name = ?").params(hash, name).update()
        == 1;
  }

  public boolean setLead(String name, boolean lead) {
    return sql.sql(
                "UPDATE account SET is_lead = ?, generation = generation + 1 WHERE name = ? AND"
                    + " role = 'STAFF'")
            .params(lead ? 1 : 0, name)
            .update()
        == 1;
  }

  public boolean setDisabled(String name, boolean disabled) {
    return sql.sql("UPDATE account SET disabled = ?, generation = generation + 1 WHERE name = ?")
            .params(disabled ? 1 : 0, name)
            .update()
        == 1;
  }

  public boolean remove(String name) {
    return sql.sql("DELETE FROM account WHERE name = ?").param(name).update() == 1;
  }

  /**
   * Counts an attempt before the password is checked, so that guesses made at once count too. The
   * last that is allowed starts the lockout. False while the account is locked.
   */
  public boolean beginAttempt(String name, int allowed, Duration lockout, Instant now) {
    return sql.sql(
                """
                UPDATE account SET locked_until = CASE WHEN attempts + 1 >= :allowed THEN :until ELSE 0 END,
                  attempts = CASE WHEN attempts + 1 >= :allowed THEN 0 ELSE attempts + 1 END
                WHERE name = :name AND locked_until <= :now
                """)
            .param("allowed", allowed)
            .param("until", now.plus(lockout).toEpochMilli())
            .param("name", name)
            .param("now", now.toEpochMilli())
            .update()
        == 1;
  }

  public void succeeded(String name) {
    sql.sql("UPDATE account SET attempts = 0, locked_until = 0 WHERE name = ?")
        .param(name)
        .update();
  }

  private List<Account> list(String condition, Object... values) {
    return sql.sql("SELECT * FROM account WHERE " + condition)
        .params(values)
        .query(
            (row, n) ->
                new Account(
                    row.getString("name"),
                    Role.valueOf(row.getString("role")),
                    row.getString("partner"),
                    row.getString("password_hash"),
                    row.getString("token_hash") != null,
                    PagedQuery.time(row, "locked_until"),
                    row.getInt("is_lead") == 1,
                    row.getInt("disabled") == 1,
                    row.getInt("generation"),
                    encryption.text(row, "totp_secret")))
        .list();
  }
}
