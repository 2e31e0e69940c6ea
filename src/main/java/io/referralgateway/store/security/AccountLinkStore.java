package io.referralgateway.store.security;

import io.referralgateway.store.database.Database;
import io.referralgateway.store.database.PagedQuery;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import org.springframework.jdbc.core.simple.JdbcClient;

/** The one-time links of invitations and password resets. Only a hash of each token is kept. */
public final class AccountLinkStore {
  /** What a link does. */
  public enum Kind {
    INVITATION,
    RESET
  }

  /** {@code partner} is empty unless the role is staff. */
  public record Link(
      Kind kind,
      String name,
      AccountStore.Role role,
      String partner,
      boolean lead,
      Instant madeAt,
      Instant expiresAt) {}

  private final JdbcClient sql;

  public AccountLinkStore(Database database) {
    this.sql = database.sql();
  }

  /** It takes the place of an earlier one of its kind for that name and partner. */
  public void add(String tokenHash, Link link, String madeBy) {
    sql.sql("DELETE FROM account_link WHERE expires_at <= ?")
        .param(link.madeAt().toEpochMilli())
        .update();
    remove(link.kind(), link.name(), link.partner());
    sql.sql(
            "INSERT INTO account_link (token_hash, kind, name, role, partner, is_lead, made_at,"
                + " expires_at, made_by) VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?)")
        .params(
            tokenHash,
            link.kind().name(),
            link.name(),
            link.role().name(),
            link.partner(),
            link.lead() ? 1 : 0,
            link.madeAt().toEpochMilli(),
            link.expiresAt().toEpochMilli(),
            madeBy)
        .update();
  }

  public Optional<Link> byTokenHash(String hash, Instant now) {
    return list("token_hash = ?", hash, now).stream().findFirst();
  }

  public List<Link> open(Kind kind, Instant now) {
    return list("kind = ?", kind.name(), now);
  }

  /** False if it has been used already. */
  public boolean use(String hash) {
    return sql.sql("DELETE FROM account_link WHERE token_hash = ?").param(hash).update() == 1;
  }

  public void remove(Kind kind, String name, String partner) {
    sql.sql("DELETE FROM account_link WHERE kind = ? AND name = ? AND partner = ?")
        .params(kind.name(), name, partner)
        .update();
  }

  public void removeAll(String name) {
    sql.sql("DELETE FROM account_link WHERE name = ?").param(name).update();
  }

  public void removeMadeBy(String name) {
    sql.sql("DELETE FROM account_link WHERE made_by = ?").param(name).update();
  }

  private List<Link> list(String condition, String value, Instant now) {
    return sql.sql(
            "SELECT * FROM account_link WHERE " + condition + " AND expires_at > ? ORDER BY name")
        .params(value, now.toEpochMilli())
        .query(
            (row, n) ->
                new Link(
                    Kind.valueOf(row.getString("kind")),
                    row.getString("name"),
                    AccountStore.Role.valueOf(row.getString("role")),
                    row.getString("partner"),
                    row.getInt("is_lead") == 1,
                    PagedQuery.time(row, "made_at"),
                    PagedQuery.time(row, "expires_at")))
        .list();
  }
}
