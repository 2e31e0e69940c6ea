package io.referralgateway.operations;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import com.google.common.base.Throwables;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.SafeStackTrace;
import io.referralgateway.security.AccountLinks;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.security.AccountLinkStore;
import io.referralgateway.store.security.AccountStore;
import io.referralgateway.store.security.AccountStore.Role;
import io.referralgateway.text.NumberWords;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.concurrent.ArrayBlockingQueue;
import java.util.concurrent.ThreadPoolExecutor;
import java.util.concurrent.TimeUnit;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/** Mails invitations and password links. An account's address is its name. */
@Component
public final class AccountMail implements AutoCloseable {
  private static final Logger LOG = LoggerFactory.getLogger(AccountMail.class);

  /** Anybody can ask for a link, and must not get to flood a mailbox. */
  private static final Duration BETWEEN_RESETS = Duration.ofMinutes(5);

  private static final int MOST_WAITING = 100;

  private final ThreadPoolExecutor later =
      new ThreadPoolExecutor(
          0,
          1,
          1,
          TimeUnit.MINUTES,
          new ArrayBlockingQueue<>(MOST_WAITING),
          new ThreadPoolExecutor.DiscardPolicy());

  private final Settings settings;
  private final Accounts accounts;
  private final PartnerDirectory directory;
  private final AccountLinks links;
  private final Mailer mailer;

  AccountMail(Setup setup, Accounts accounts, AccountLinks links, Mailer mailer) {
    this.settings = setup.settings();
    this.accounts = accounts;
    this.directory = setup.directory();
    this.links = links;
    this.mailer = mailer;
  }

  public boolean reaches(String name) {
    return settings.mail() != null && Accounts.fold(name).matches("[^@]+@[^@]+\\.[^@]+");
  }

  public String addressOf(String token) {
    return settings.baseUrl().orElseThrow() + "/welcome?token=" + token;
  }

  /**
   * Somebody who has an account is told so, and gets no link. To the inviter the two cases look the
   * same.
   */
  public void invite(String actor, String name, Role role, String partner, boolean lead) {
    requireValid(reaches(name), "give an e-mail address such as name@example.org");
    String invited =
        "%s has invited you to %s"
            .formatted(
                actor,
                directory
                    .byId(partner)
                    .map(own -> "work with the referrals of " + own.name())
                    .orElse("help run the referral gateway"));
    links.invite(
        actor,
        name,
        role,
        partner,
        lead,
        token ->
            send(
                name,
                "You are invited to Referral Gateway",
                accounts.byName(name).isPresent()
                    ? "%s, but this address already has an account. Sign in with that, or have another address invited:\n%s/login\n"
                        .formatted(invited, settings.baseUrl().orElseThrow())
                    : "%s. Choose your password here, within %s:\n%s\n"
                        .formatted(
                            invited,
                            NumberWords.duration(AccountLinks.INVITATION_LASTS),
                            addressOf(token))));
  }

  public void reset(String actor, AccountStore.Account account) {
    requireValid(
        reaches(account.name()),
        "that account's name is no address that the gateway can mail to; ask an administrator");
    links.reset(
        actor,
        account,
        token ->
            send(
                account.name(),
                "Your password for Referral Gateway",
                "Choose a new password here, within %s:\n%s\n\nIf you did not ask for this, do nothing. Your password stays as it is.\n"
                    .formatted(NumberWords.duration(AccountLinks.RESET_LASTS), addressOf(token))));
  }

  /**
   * It returns before it has looked the name up, so that not even its time tells whether there is
   * such an account.
   */
  public void forgot(String name) {
    later.execute(
        () -> {
          try {
            accounts
                .byName(name)
                .filter(
                    account ->
                        !account.disabled() && reaches(account.name()) && !hasFreshLink(account))
                .ifPresent(account -> reset("the sign-in page", account));
          } catch (RuntimeException failure) {
            LOG.warn("A password link was not mailed:{}", SafeStackTrace.trace(failure));
          }
        });
  }

  @Override
  public void close() {
    later.shutdownNow();
  }

  private boolean hasFreshLink(AccountStore.Account account) {
    return links.open(AccountLinkStore.Kind.RESET).stream()
        .anyMatch(
            link ->
                link.name().equals(account.name())
                    && link.madeAt().plus(BETWEEN_RESETS).isAfter(Instant.now()));
  }

  private void send(String name, String subject, String text) {
    try {
      mailer.send(List.of(Accounts.fold(name)), subject, text);
    } catch (MailException e) {
      LOG.warn(
          "The server of gateway.mail did not take a mail about an account: {}",
          Throwables.getRootCause(e).getMessage());
      throw new Refusal(
          Refusal.Kind.UNAVAILABLE,
          "the mail server did not take the mail. Check the address, and try again later");
    }
  }
}
