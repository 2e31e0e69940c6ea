package io.referralgateway.channel.email;

import static java.util.Objects.requireNonNull;

import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.delivery.DeliveryAttempt;
import io.referralgateway.partner.Partner;
import io.referralgateway.partner.PartnerSettings;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Party;
import io.referralgateway.store.delivery.NoticeStore;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.text.NumberWords;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Predicate;
import java.util.stream.Collectors;
import org.springframework.mail.MailException;
import org.springframework.stereotype.Component;

/**
 * Tells a hosted partner, or the staff of an inbox, that there is something to read. The e-mail
 * holds a link and no patient data.
 */
@Component
public final class EmailNotifier {
  /** What staff are told, in the words for one referral and for several. */
  private enum News {
    NEW("You have a new referral", "You have %,d new referrals"),
    CHANGED("A referral has changed", "%,d referrals have changed"),
    CANCELLED("A referral is being cancelled", "%,d referrals are being cancelled"),
    WITHDRAWN("Consent withdrawn for a referral", "Consent withdrawn for %,d referrals"),
    ANSWERED(
        "A patient has answered about a referral", "Patients have answered about %,d referrals"),
    REPORTED(
        "There is news of a referral that you made",
        "There is news of %,d referrals that you made");

    private final String one;
    private final String several;

    News(String one, String several) {
      this.one = one;
      this.several = several;
    }

    static News of(NoticeStore.Notice notice) {
      return notice.party() == Party.REFERRER
          ? REPORTED
          : switch (notice.kind()) {
            case CONSENT_WITHDRAWN -> WITHDRAWN;
            case PATIENT_ANSWERED -> ANSWERED;
            case CHANGED -> CHANGED;
            case CANCELLATION_ASKED -> CANCELLED;
            default -> NEW;
          };
    }

    String words(int referrals) {
      return referrals == 1 ? one : String.format(Locale.US, several, referrals);
    }
  }

  private final Settings settings;
  private final HostedStore hosted;
  private final NoticeStore notices;
  private final Mailer mailer;

  EmailNotifier(Setup setup, HostedStore hosted, NoticeStore notices, Mailer mailer) {
    this.settings = setup.settings();
    this.hosted = hosted;
    this.notices = notices;
    this.mailer = mailer;
  }

  public void send(DeliveryAttempt attempt) {
    Partner partner = attempt.partner();
    if (requireNonNull(settings.mail()).gathers()) {
      notices.gatherUnder(attempt.delivery());
    }
    List<NoticeStore.Notice> all = notices.under(attempt.delivery());
    Predicate<NoticeStore.Notice> madeByStaff =
        notice ->
            notice.party() == Party.REFERRER && partner.answeredIn(notice.asked()) == Format.FORM;
    try {
      Optional.ofNullable(partner.staff().inboxEmail())
          .ifPresent(
              address ->
                  tellStaff(
                      address,
                      all.stream()
                          .filter(madeByStaff.or(notice -> notice.party() == Party.RECIPIENT))
                          .toList()));
      partner
          .fhir()
          .map(PartnerSettings.FhirLink::notifyEmail)
          .ifPresent(
              address ->
                  tellSoftware(
                      address,
                      partner,
                      all.stream()
                          .filter(madeByStaff.negate())
                          .map(NoticeStore.Notice::referralId)
                          .distinct()
                          .toList()));
    } catch (MailException e) {
      throw Mailer.failure(e);
    }
  }

  private void tellStaff(String address, List<NoticeStore.Notice> all) {
    if (all.isEmpty()) {
      return;
    }
    List<String> lines =
        all.stream()
            .collect(
                Collectors.groupingBy(
                    News::of,
                    TreeMap::new,
                    Collectors.mapping(NoticeStore.Notice::referralId, Collectors.toSet())))
            .entrySet()
            .stream()
            .map(each -> each.getKey().words(each.getValue().size()))
            .toList();
    List<String> ids = all.stream().map(NoticeStore.Notice::referralId).distinct().toList();
    String desk =
        all.stream().allMatch(notice -> notice.party() == Party.REFERRER)
            ? "/inbox/sent"
            : "/inbox";
    mailer.send(
        List.of(address),
        lines.size() == 1
            ? lines.get(0)
            : "There is news of " + NumberWords.count(ids.size(), "referral", "referrals"),
        (lines.size() == 1 ? "" : String.join(".\n", lines) + ".\n\n")
            + (ids.size() == 1 ? "Sign in to read it:\n" : "Sign in to read them:\n")
            + settings.baseUrl().orElseThrow()
            + desk
            + (ids.size() == 1 ? "/" + ids.get(0) : "")
            + "\n");
  }

  private void tellSoftware(String address, Partner partner, List<String> ids) {
    if (ids.size() == 1) {
      mailer.send(
          List.of(address),
          "A referral is new or has changed",
          "Read it with your referral software:\n"
              + settings.fhirBase().orElseThrow()
              + "/Task/"
              + hosted.task(partner.id(), ids.get(0)).orElseThrow().getIdPart()
              + "\n");
    } else if (ids.size() > 1) {
      mailer.send(
          List.of(address),
          NumberWords.count(ids.size(), "referral", "referrals") + " are new or have changed",
          "Read them with your referral software:\n"
              + settings.fhirBase().orElseThrow()
              + "/Task\n");
    }
  }
}
