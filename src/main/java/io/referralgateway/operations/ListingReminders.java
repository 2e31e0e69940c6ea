package io.referralgateway.operations;

import com.google.common.base.Throwables;
import io.referralgateway.channel.email.Mailer;
import io.referralgateway.config.Setup;
import io.referralgateway.partner.PartnerDirectory;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.partner.listing.ListingSearch;
import io.referralgateway.partner.listing.Standing;
import io.referralgateway.security.Accounts;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.directory.ListingFinder;
import io.referralgateway.store.operations.ReminderStore;
import io.referralgateway.store.security.AccountStore;
import java.time.Duration;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.stream.Collectors;
import org.slf4j.Logger;
import org.slf4j.LoggerFactory;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * Asks each admitted organisation by mail to confirm a listing that is six months old, and again
 * each month.
 */
@Component
public final class ListingReminders {
  private static final Logger LOG = LoggerFactory.getLogger(ListingReminders.class);
  private static final Duration AGAIN = Duration.ofDays(30);

  private final Setup setup;
  private final Database database;
  private final ListingFinder finder;
  private final ReminderStore reminders;
  private final Accounts accounts;
  private final Mailer mailer;

  ListingReminders(
      Setup setup,
      Database database,
      ListingFinder finder,
      ReminderStore reminders,
      Accounts accounts,
      Mailer mailer) {
    this.setup = setup;
    this.database = database;
    this.finder = finder;
    this.reminders = reminders;
    this.accounts = accounts;
    this.mailer = mailer;
  }

  /** The mail goes to the leads, since only they can confirm. */
  public synchronized void mail() {
    PartnerDirectory directory = setup.directory();
    Map<String, List<String>> leads =
        accounts.all().stream()
            .filter(
                account ->
                    account.lead()
                        && !account.disabled()
                        && account.name().contains("@")
                        && directory.standingOf(account.partner()) == Standing.ADMITTED)
            .collect(
                Collectors.groupingBy(
                    account -> directory.listingOf(account.partner()),
                    Collectors.mapping(AccountStore.Account::name, Collectors.toList())));
    if (setup.settings().mail() == null || leads.isEmpty()) {
      return;
    }
    Instant now = Instant.now();
    for (String id :
        finder.organizations(
            ListingSearch.read(Listing.Kind.ORGANIZATION, name -> ""),
            ListingFinder.Filter.STALE,
            LocalDate.now(setup.settings().zone()),
            0,
            Integer.MAX_VALUE)) {
      String key = "listing " + id;
      if (leads.containsKey(id) && reminders.mailedAt(key).plus(AGAIN).isBefore(now)) {
        try {
          mailer.send(
              leads.get(id),
              "Please confirm your listing",
              "Those who refer people to you go by your listing, and it has not been confirmed in"
                  + " the last six months. Check it here:\n"
                  + setup.settings().baseUrl().orElseThrow()
                  + "/inbox/listing\n");
          database.run(() -> reminders.save(key, now));
        } catch (MailException e) {
          LOG.warn(
              "The server of gateway.mail did not take a reminder for {}: {}",
              id,
              Throwables.getRootCause(e).getMessage());
        }
      }
    }
  }
}
