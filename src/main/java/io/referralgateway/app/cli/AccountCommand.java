package io.referralgateway.app.cli;

import static java.nio.charset.StandardCharsets.UTF_8;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.Texts;
import java.io.BufferedReader;
import java.io.IOException;
import java.io.InputStreamReader;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.time.Instant;
import java.util.Locale;
import java.util.concurrent.Callable;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;
import picocli.CommandLine;
import picocli.CommandLine.Command;
import picocli.CommandLine.Mixin;
import picocli.CommandLine.Option;
import picocli.CommandLine.Parameters;

@Command(
    name = "account",
    description =
        "Lists and changes the accounts of the console and the inbox. The gateway may be running.")
final class AccountCommand implements Callable<Integer> {
  private static final int PASSWORD_LENGTH = 20;
  private static final String STDIN =
      "Read the password from standard input, in place of making one.";

  @Mixin private Terminal terminal;

  @Option(
      names = "--config",
      paramLabel = "FILE",
      scope = CommandLine.ScopeType.INHERIT,
      description = "The configuration.")
  private @Nullable Path config;

  @Override
  public Integer call() {
    return withAccounts(
        accounts -> {
          accounts
              .all()
              .forEach(
                  account ->
                      terminal.result(
                          Texts.join(
                              "\t",
                              account.name(),
                              account.role().name().toLowerCase(Locale.ROOT),
                              account.partner(),
                              account.hasToken() ? "has a token" : "",
                              account.lockedUntil().isAfter(Instant.now()) ? "locked" : "",
                              account.lead() ? "lead" : "",
                              account.hasTotp() ? "has a sign-in code" : "",
                              account.disabled() ? "disabled" : "")));
          if (accounts.all().isEmpty()) {
            terminal.remark(
                "There is no account. Make one with: account add NAME --role administrator");
          }
        });
  }

  @Command(description = "Makes an account, and prints its password once.")
  int add(
      @Parameters(paramLabel = "NAME") String name,
      @Option(
              names = "--role",
              required = true,
              paramLabel = "ROLE",
              description = "administrator, operator (read-only) or staff.")
          Role role,
      @Option(
              names = "--partner",
              paramLabel = "PARTNER",
              defaultValue = "",
              description = "For staff: whose inbox they work.")
          String partner,
      @Option(names = "--password-stdin", description = STDIN) boolean given) {
    return withPassword(
        given,
        (accounts, password) -> accounts.add(Terminal.actor(), name, role, partner, password));
  }

  @Command(description = "Gives an account a new password, and ends its sessions and any lockout.")
  int password(
      @Parameters(paramLabel = "NAME") String name,
      @Option(names = "--password-stdin", description = STDIN) boolean given) {
    return withPassword(
        given, (accounts, password) -> accounts.setPassword(Terminal.actor(), name, password));
  }

  @Command(
      description =
          "Prints a new token for the JSON API and the metrics. The earlier one stops working.")
  int token(@Parameters(paramLabel = "NAME") String name) {
    return withAccounts(accounts -> terminal.result(accounts.newToken(Terminal.actor(), name)));
  }

  @Command(description = "Lets a disabled account sign in again.")
  int enable(@Parameters(paramLabel = "NAME") String name) {
    return withAccounts(accounts -> accounts.setDisabled(Terminal.actor(), name, false));
  }

  @Command(
      name = "no-code",
      description = "Turns off an account's sign-in code, for somebody who has lost it.")
  int noCode(@Parameters(paramLabel = "NAME") String name) {
    return withAccounts(accounts -> accounts.removeTotp(Terminal.actor(), name));
  }

  @Command(description = "Removes an account, and ends its sessions.")
  int remove(@Parameters(paramLabel = "NAME") String name) {
    return withAccounts(accounts -> accounts.remove(Terminal.actor(), name));
  }

  private int withPassword(boolean given, BiConsumer<Accounts, String> work) {
    String password = given ? firstLine() : Accounts.random(PASSWORD_LENGTH);
    return withAccounts(
        accounts -> {
          work.accept(accounts, password);
          if (!given) {
            terminal.remark("This password is shown only now:");
            terminal.result(password);
          }
        });
  }

  private static String firstLine() {
    try {
      return requireNonNullElse(
          new BufferedReader(new InputStreamReader(System.in, UTF_8)).readLine(), "");
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private int withAccounts(Consumer<Accounts> work) {
    return SiteDatabase.with(
        config,
        terminal,
        true,
        (setup, database) -> work.accept(new Accounts(database, setup.directory())));
  }
}
