package io.referralgateway.security;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;
import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNull;
import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.Digest;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.security.AccountLinkStore;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.store.security.AuditTrail;
import io.referralgateway.store.security.TotpStore;
import io.referralgateway.text.Texts;
import java.security.SecureRandom;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.function.BooleanSupplier;
import org.springframework.security.crypto.factory.PasswordEncoderFactories;
import org.springframework.security.crypto.password.PasswordEncoder;
import org.springframework.stereotype.Component;

/**
 * Makes and changes local accounts. It works on the database alone, so the gateway may be running
 * or not.
 */
@Component
public final class Accounts {
  static final PasswordEncoder HASHES = PasswordEncoderFactories.createDelegatingPasswordEncoder();

  private static final int SHORTEST = 12;

  /** bcrypt reads no further. */
  private static final int LONGEST_BYTES = 72;

  private static final SecureRandom RANDOM = new SecureRandom();

  private final Database database;
  private final AccountStore store;
  private final AuditTrail audit;
  private final PartnerDirectory directory;

  public Accounts(Database database, PartnerDirectory directory) {
    this.database = database;
    this.store = new AccountStore(database);
    this.audit = new AuditTrail(database);
    this.directory = directory;
  }

  /**
   * So many random characters, of those that cannot be mistaken for each other. Each has five bits.
   */
  public static String random(int length) {
    String letters = "abcdefghijkmnpqrstuvwxyz23456789";
    return RANDOM
        .ints(length, 0, letters.length())
        .mapToObj(at -> letters.substring(at, at + 1))
        .collect(joining());
  }

  public static String fold(String name) {
    return name.strip().toLowerCase(Locale.ROOT);
  }

  public List<AccountStore.Account> all() {
    return store.all();
  }

  public Optional<AccountStore.Account> byName(String name) {
    return store.byName(fold(name));
  }

  public void add(String actor, String name, Role role, String partner, String password) {
    add(actor, name, role, partner, false, hash(password));
  }

  /** {@code hash} is made beforehand, since that takes too long for a transaction. */
  void add(String actor, String name, Role role, String partner, boolean lead, String hash) {
    requireFit(name, role, partner, lead);
    change(
        actor,
        name,
        "added the account "
            + fold(name)
            + " as "
            + Texts.join(" of ", lead ? "lead" : fold(role.name()), partner),
        () ->
            store.add(fold(name), role, partner, hash)
                && (!lead || store.setLead(fold(name), true)),
        "that name is taken");
  }

  void requireFit(String name, Role role, String partner, boolean lead) {
    requireValid(
        fold(name).matches("[a-z0-9][a-z0-9._@+'-]{0,63}"),
        "a name has up to 64 letters, digits and . _ @ + ' -");
    requireValid(
        role == Role.STAFF ? directory.byId(partner).isPresent() : partner.isEmpty(),
        "staff need a partner that is configured or admitted, and no other role has one");
    requireValid(role == Role.STAFF || !lead, "only staff can be a lead");
  }

  public void setLead(String actor, String name, boolean lead) {
    change(
        actor,
        name,
        "made " + fold(name) + (lead ? " a lead" : " no longer a lead"),
        () -> {
          endLinksIf(!lead, name);
          return store.setLead(fold(name), lead);
        },
        "there is no such account of staff");
  }

  /**
   * A disabled account keeps its name, and can do nothing. Its sessions end, and its token does not
   * work.
   */
  public void setDisabled(String actor, String name, boolean disabled) {
    change(
        actor,
        name,
        (disabled ? "disabled " : "enabled ") + fold(name),
        () -> {
          endLinksIf(disabled, name);
          return store.setDisabled(fold(name), disabled);
        },
        "there is no such account");
  }

  /** For somebody who has lost both their authenticator and their recovery codes. */
  public void removeTotp(String actor, String name) {
    change(
        actor,
        name,
        "turned off the sign-in code of " + fold(name),
        () -> new TotpStore(database).set(fold(name), "", 0, List.of()),
        "there is no such account");
  }

  /** It ends the account's sessions and any lockout. */
  public void setPassword(String actor, String name, String password) {
    setHash(actor, name, hash(password));
  }

  void setHash(String actor, String name, String hash) {
    change(
        actor,
        name,
        "set the password of " + fold(name),
        () -> store.setPassword(fold(name), hash),
        "there is no such account");
  }

  /** Gives a new token for the JSON API and the metrics, in place of any earlier one. */
  public String newToken(String actor, String name) {
    requireValid(
        store.byName(fold(name)).filter(account -> account.role() == Role.STAFF).isEmpty(),
        "staff have no use for a token");
    String token = random(40);
    change(
        actor,
        name,
        "made a token for " + fold(name),
        () -> store.setToken(fold(name), Digest.of(token)),
        "there is no such account");
    return token;
  }

  public void remove(String actor, String name) {
    change(
        actor,
        name,
        "removed the account " + fold(name),
        () -> {
          endLinksIf(true, name);
          return store.remove(fold(name));
        },
        "there is no such account");
  }

  /** Somebody who loses the right to let people in must not do so by an earlier invitation. */
  private void endLinksIf(boolean losesTheRight, String name) {
    if (losesTheRight) {
      new AccountLinkStore(database).removeMadeBy(fold(name));
    }
  }

  private void change(
      String actor, String name, String action, BooleanSupplier change, String otherwise) {
    database.run(
        () -> {
          requireValid(change.getAsBoolean(), otherwise);
          // A link that is still open would let somebody undo the change.
          new AccountLinkStore(database).removeAll(fold(name));
          audit.changed(actor, action, "");
        });
  }

  static String hash(String password) {
    requireValid(
        password.length() >= SHORTEST && password.getBytes(UTF_8).length <= LONGEST_BYTES,
        "a password has from %d characters to %d bytes".formatted(SHORTEST, LONGEST_BYTES));
    return requireNonNull(HASHES.encode(password));
  }
}
