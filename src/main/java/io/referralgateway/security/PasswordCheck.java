package io.referralgateway.security;

import static java.util.Objects.requireNonNull;

import com.google.common.base.Suppliers;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.AccessSettings;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AuditTrail;
import java.io.Serializable;
import java.security.Principal;
import java.time.Instant;
import java.util.Objects;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.StringUtils;
import org.springframework.security.authentication.AuthenticationProvider;
import org.springframework.security.authentication.BadCredentialsException;
import org.springframework.security.authentication.UsernamePasswordAuthenticationToken;
import org.springframework.security.core.Authentication;
import org.springframework.stereotype.Component;

/**
 * Checks a local account's password and code. A wrong name, a wrong password, a wrong code, a
 * lockout and a disabled account give the same answer.
 */
@Component
public final class PasswordCheck {
  /**
   * Who signed in, and how the account then stood, so that a later change of that ends the session.
   */
  record SignedIn(String name, String stamp) implements Principal, Serializable {
    static SignedIn as(AccountStore.Account account) {
      return new SignedIn(
          account.name(), Digest.of(account.passwordHash(), String.valueOf(account.generation())));
    }

    @Override
    public String getName() {
      return name;
    }
  }

  private final Supplier<String> decoy =
      Suppliers.memoize(() -> requireNonNull(Accounts.HASHES.encode(Accounts.random(20))));

  private final Database database;
  private final AccountStore store;
  private final Totp totp;
  private final AuditTrail audit;
  private final AccessSettings settings;

  PasswordCheck(Database database, AccountStore store, Totp totp, AuditTrail audit, Setup setup) {
    this.database = database;
    this.store = store;
    this.totp = totp;
    this.audit = audit;
    this.settings = setup.settings().access();
  }

  /**
   * Each call counts as an attempt. A name that is no account's is not recorded, since it may be a
   * password. The code counts only for an account that has TOTP.
   */
  public Optional<AccountStore.Account> check(String name, String password, String code) {
    Optional<AccountStore.Account> account =
        store
            .byName(Accounts.fold(name))
            .filter(found -> !found.disabled())
            .filter(
                found ->
                    database.write(
                        () ->
                            store.beginAttempt(
                                found.name(),
                                settings.attempts(),
                                settings.lockout(),
                                Instant.now())));
    boolean knowsPassword =
        Accounts.HASHES.matches(
            StringUtils.left(password, 200),
            account.map(AccountStore.Account::passwordHash).orElseGet(decoy));
    boolean right = knowsPassword && account.filter(found -> totp.accepts(found, code)).isPresent();
    account.ifPresent(
        found ->
            database.run(
                () -> {
                  if (right) {
                    store.succeeded(found.name());
                  } else {
                    audit.changed(
                        found.name(),
                        knowsPassword ? "gave a wrong sign-in code" : "gave a wrong password",
                        "");
                  }
                }));
    return account.filter(found -> right);
  }

  /** Whether a session's account still stands as it did at the sign-in. */
  boolean isSessionValid(Authentication session) {
    return !(session.getPrincipal() instanceof SignedIn signedIn)
        || store.byName(signedIn.name()).map(SignedIn::as).filter(signedIn::equals).isPresent();
  }

  /** Whether this enrolment is the one that has turned the account's code on. */
  public boolean hasEnrolled(String name, Totp.Enrolment enrolment) {
    return store
        .byName(name)
        .filter(account -> !account.disabled() && account.totpSecret().equals(enrolment.secret()))
        .isPresent();
  }

  /** Whether the site requires TOTP, and the session's account has yet to set it up. */
  boolean mustEnrol(Authentication session) {
    return settings.requireTotp()
        && session.getPrincipal() instanceof SignedIn signedIn
        && store.byName(signedIn.name()).filter(AccountStore.Account::hasTotp).isEmpty();
  }

  /** The form's code comes as the details. */
  AuthenticationProvider provider() {
    return new AuthenticationProvider() {
      @Override
      public Authentication authenticate(Authentication given) {
        AccountStore.Account account =
            check(
                    given.getName(),
                    String.valueOf(given.getCredentials()),
                    Objects.toString(given.getDetails(), ""))
                .orElseThrow(() -> new BadCredentialsException("not signed in"));
        UsernamePasswordAuthenticationToken signedIn =
            UsernamePasswordAuthenticationToken.authenticated(
                SignedIn.as(account), null, Actor.of(account).authorities());
        signedIn.setDetails(""); // Spring would otherwise copy the code into the session.
        return signedIn;
      }

      @Override
      public boolean supports(Class<?> type) {
        return type == UsernamePasswordAuthenticationToken.class;
      }
    };
  }
}
