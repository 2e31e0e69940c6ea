package io.referralgateway.flow.notice;

import com.google.common.base.Splitter;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.MessageBundles;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.partner.listing.Listing;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.store.database.Database;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.store.delivery.PatientNoticeStore;
import io.referralgateway.store.referral.ReferralStore;
import java.time.Duration;
import java.time.Instant;
import java.util.List;
import java.util.Locale;
import java.util.Optional;
import org.springframework.stereotype.Component;

/** Plans the notices to a patient, and makes each a delivery when its time has come. */
@Component
public final class PatientNotices {

  /** It names no service, need or organisation. */
  public record Written(String address, String subject, String text) {}

  public static final String LINKS = "/p/";

  private static final int AT_ONCE = 200;

  private final Settings settings;
  private final Database database;
  private final PatientNoticeStore store;
  private final PatientGate gate;
  private final MessageBundles bundles;
  private final ReferralStore referrals;

  PatientNotices(
      Setup setup,
      Database database,
      PatientNoticeStore store,
      PatientGate gate,
      ReferralStore referrals) {
    this.settings = setup.settings();
    this.database = database;
    this.store = store;
    this.gate = gate;
    this.referrals = referrals;
    this.bundles = new MessageBundles(settings);
  }

  public MessageBundles bundles() {
    return bundles;
  }

  /** Within the commit of the referral's last step. Whether she may be told is asked later. */
  public void plan(Referral referral) {
    Step step = referral.lastStep();
    if (!settings.patientNotices().areOn() || step.kind() != Step.Kind.REPORTED) {
      return;
    }
    State before = referral.before().state();
    if ((before == State.REQUESTED && LifeCycle.isUnderWay(step.state()))
        || (step.state() == State.SCHEDULED
            && (before != State.SCHEDULED || !step.visit().start().isEmpty()))) {
      store.plan(referral.id(), PatientNoticeStore.Kind.NEWS, step.at());
    } else if (!LifeCycle.isFinal(before)
        && (step.state() == State.COMPLETED || step.state() == State.FAILED)) {
      store.plan(
          referral.id(),
          PatientNoticeStore.Kind.QUESTION,
          step.at().plus(settings.patientNotices().askAfter()));
    }
  }

  public void releaseDue() {
    for (PatientNoticeStore.Notice notice : store.due(Instant.now(), AT_ONCE)) {
      Optional<PatientGate.Contact> contact = contactFor(notice);
      Instant now = Instant.now();
      Duration wait = contact.map(found -> found.hours().waitFrom(now)).orElse(Duration.ZERO);
      database.run(
          () -> {
            if (contact.isEmpty()) {
              store.drop(notice);
            } else if (!wait.isZero()) {
              store.postpone(notice, now.plus(wait));
            } else {
              store.release(
                  notice,
                  contact.get().referral().lastStep().number(),
                  contact.get().standIn(),
                  now);
            }
          });
    }
  }

  /** Empty if it is no longer to go, or no longer that way. */
  public Optional<PatientGate.Contact> contactFor(Delivery delivery) {
    return contactFor(store.of(delivery))
        .filter(contact -> contact.standIn().equals(delivery.partner()));
  }

  /** Its link works from now on. */
  public Optional<Written> write(Delivery delivery) {
    PatientNoticeStore.Notice notice = store.of(delivery);
    return contactFor(delivery)
        .map(
            contact -> {
              database.run(
                  () ->
                      store.openUntil(
                          notice, Instant.now().plus(settings.patientNotices().linkLasts())));
              MessageBundles.Words words = bundles.of(contact.patient(), "");
              String kind = notice.kind().name().toLowerCase(Locale.ROOT);
              return new Written(
                  contact.address(),
                  words.get("subject." + kind),
                  words.get(
                      contact.way().key() + "." + kind,
                      settings.baseUrl().orElseThrow() + LINKS + notice.token()));
            });
  }

  /**
   * Takes her reply to a text. Any of the words for it, in any language and anywhere in the reply,
   * stops all notices.
   */
  public void replied(String from, String text) {
    String said = " " + Listing.fold(text).replaceAll("[^\\p{L}\\p{N}]+", " ") + " ";
    if (bundles.all().stream()
        .flatMap(
            words ->
                Splitter.on(',')
                    .trimResults()
                    .omitEmptyStrings()
                    .splitToStream(words.get("stop.words")))
        .anyMatch(word -> said.contains(" " + Listing.fold(word) + " "))) {
      PatientAddresses.phone(from)
          .ifPresent(number -> database.run(() -> store.optOut(List.of(number))));
    }
  }

  /**
   * News of a referral that has since ended is stale. Of one that was passed on, she is asked about
   * the onward referrals.
   */
  private Optional<PatientGate.Contact> contactFor(PatientNoticeStore.Notice notice) {
    return gate.contact(notice.referralId())
        .filter(
            contact ->
                notice.kind() == PatientNoticeStore.Kind.NEWS
                    ? LifeCycle.isUnderWay(contact.referral().state())
                    : referrals
                        .links()
                        .triesFrom(new Origin(notice.referralId(), Origin.Kind.PASSED_ON))
                        .isEmpty());
  }
}
