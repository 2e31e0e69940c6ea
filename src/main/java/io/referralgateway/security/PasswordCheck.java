package io.referralgateway.security;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.referralgateway.config.AccessSettings;
import io.referralgateway.config.Setup;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AuditTrail;
import java.io.Serializable;
import java.security.Principal;
import java.time.Instant;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.springframework.security.authentication.AuthenticationProvider;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Component;

/**
 * Checks a local account's password. A wrong name, a wrong password and a lockout give the same
 * answer in the same time.
 */
@Component
public final class PasswordCheck {
  /** Who signed in, and with which password, so that a later change of that ends the session. */
  record SignedIn(String name, String passwordHash) implements Principal, Serializable {
    @Override
    public String getName() {
      return name;
    }
  }

  private final Supplier<String> decoy =
      Suppliers.memoize(() -> requireNonNull(Accounts.HASHES.encode(Accounts.random(20))));
  private final Database database;
  private final AccountStore store;
  private final AuditTrail audit;
  private final AccessSettings settings;

  PasswordCheck(Database database, AccountStore store, AuditTrail audit, Setup setup) {
    this.database = database;
    this.store = store;
    this.audit = audit;
    this.settings = setup.settings().access();
  }

  /**
   * Each call counts as an attempt. A name that is no account's is not recorded, since it may be a
   * password.
   */
  public Optional<AccountStore.Account> check(String name, String password) {
    Optional<AccountStore.Account> account =
        store
            .byName(Accounts.fold(name))
            .filter(
                found ->
                    database.write(
                        () ->
                            store.beginAttempt(
                                found.name(),
                                settings.attempts(),
                                settings.lockout(),
                                Instant.now())));
    boolean right =
        Accounts.HASHES.matches(
            StringUtils.left(password, 200),
            account.map(AccountStore.Account::passwordHash).orElseGet(decoy));
    account.ifPresent(
        found ->
            database.run(
                () -> {
                  if (right) {
                    store.succeeded(found.name());
                  } else {
                    audit.changed(found.name(), "gave a wrong password", "");
                  }
                }));
    return account.filter(found -> right);
  }

  /** Whether a session's account still exists with the same password. */
  boolean isSessionValid(Authentication session) {
    return !(session.getPrincipal() instanceof SignedIn signedIn)
        || store
            .byName(signedIn.name())
            .filter(account -> account.passwordHash().equals(signedIn.passwordHash()))
            .isPresent();
  }

  AuthenticationProvider provider() {
    return new AuthenticationProvider() {
      @Override
      public Authentication authenticate(Authentication given) {
        return check(given.getName(), String.valueOf(given.getCredentials()))
            .map(
                account ->
                    UsernamePasswordAuthenticationToken.authenticated(
                        new SignedIn(account.name(), account.passwordHash()),
                        null,
                        Actor.of(account).authorities()))
            .orElseThrow(() -> new BadCredentialsException("not signed in"));
      }

      @Override
      public boolean supports(Class<?> type) {
        return type == UsernamePasswordAuthenticationToken.class;
      }
    };
  }
}
