package io.referralgateway.security;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountLinkStore;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.store.security.AuditTrail;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.function.Consumer;
import org.springframework.stereotype.Component;

/** Makes and takes up the one-time links of invitations and password resets. */
@Component
public final class AccountLinks {
  public static final Duration INVITATION_LASTS = Duration.ofDays(7);
  public static final Duration RESET_LASTS = Duration.ofHours(2);
  private static final int TOKEN_LENGTH = 40;

  private final Database database;
  private final AccountLinkStore store;
  private final Accounts accounts;
  private final AuditTrail audit;

  AccountLinks(Database database, Accounts accounts, AuditTrail audit) {
    this.database = database;
    this.store = new AccountLinkStore(database);
    this.accounts = accounts;
    this.audit = audit;
  }

  /**
   * Gives the token to {@code handOver}. It does the same whether or not the name is taken, so the
   * inviter does not learn that.
   */
  public void invite(
      String actor,
      String name,
      Role role,
      String partner,
      boolean lead,
      Consumer<String> handOver) {
    accounts.requireFit(name, role, partner, lead);
    Instant now = Instant.now();
    add(
        handOver,
        actor,
        "invited " + Accounts.fold(name),
        new AccountLinkStore.Link(
            AccountLinkStore.Kind.INVITATION,
            Accounts.fold(name),
            role,
            partner,
            lead,
            now,
            now.plus(INVITATION_LASTS)));
  }

  /** Gives the token to {@code handOver}. The password stays as it is until the link is used. */
  public void reset(String actor, AccountStore.Account account, Consumer<String> handOver) {
    Instant now = Instant.now();
    add(
        handOver,
        actor,
        "asked for a password link for " + account.name(),
        new AccountLinkStore.Link(
            AccountLinkStore.Kind.RESET,
            account.name(),
            account.role(),
            account.partner(),
            account.lead(),
            now,
            now.plus(RESET_LASTS)));
  }

  public List<AccountLinkStore.Link> open(AccountLinkStore.Kind kind) {
    return store.open(kind, Instant.now());
  }

  public void withdraw(String actor, AccountLinkStore.Link invitation) {
    database.run(
        () -> {
          store.remove(invitation.kind(), invitation.name(), invitation.partner());
          audit.changed(actor, "withdrew the invitation of " + invitation.name(), "");
        });
  }

  /** Empty for a link that has expired, has been used or never was. */
  public Optional<AccountLinkStore.Link> find(String token) {
    return store.byTokenHash(Digest.of(token), Instant.now());
  }

  /** A password that is refused leaves the link as it is. */
  public void use(String token, AccountLinkStore.Link link, String password) {
    String hash = Accounts.hash(password);
    database.run(
        () -> {
          requireValid(store.use(Digest.of(token)), "this link has just been used");
          if (link.kind() == AccountLinkStore.Kind.INVITATION) {
            accounts.add(link.name(), link.name(), link.role(), link.partner(), link.lead(), hash);
          } else {
            accounts.setHash(link.name(), link.name(), hash);
          }
        });
  }

  /** A link that could not be handed over is not made, and leaves the earlier one as it is. */
  private void add(
      Consumer<String> handOver, String actor, String action, AccountLinkStore.Link link) {
    String token = Accounts.random(TOKEN_LENGTH);
    handOver.accept(token);
    database.run(
        () -> {
          store.add(Digest.of(token), link, actor);
          audit.changed(actor, action, "");
        });
  }
}
