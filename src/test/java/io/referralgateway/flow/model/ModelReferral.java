package io.referralgateway.flow.model;

import com.google.common.collect.Iterables;
import io.referralgateway.referral.State;
import java.time.Instant;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.regex.Pattern;

/**
 * One referral in the model: where it stands, and which of its words each party may have and is
 * owed. Each piece of content is a marker that occurs nowhere else.
 */
final class ModelReferral {
  static final Pattern MARKER = Pattern.compile("Mk\\d+x");

  /** What a request says of the patient's consent. */
  enum Consent {
    NEW,
    OLD,
    PROPOSED,
    WITHDRAWN
  }

  /** A version of the request. */
  record Revision(String marker, Consent terms) {
    private static final Instant AHEAD = Instant.parse("2190-01-01T00:00:00Z");

    Revision(String marker, boolean consent) {
      this(marker, consent ? Consent.NEW : Consent.PROPOSED);
    }

    boolean consent() {
      return terms == Consent.NEW || terms == Consent.OLD;
    }

    /** Each new consent is dated after all that came before it. */
    Instant dated() {
      return terms == Consent.NEW
          ? AHEAD.plusSeconds(serial(marker))
          : Instant.parse("2020-01-01T00:00:00Z");
    }
  }

  static int serial(String marker) {
    return Integer.parseInt(marker.replaceAll("\\D", ""));
  }

  final Referrer referrer;
  final Recipient recipient;
  final String number;
  final Sister patient;
  final String key;
  final List<Revision> revisions = new ArrayList<>();

  /** The gateway's id for it. */
  String id;

  State state = State.REQUESTED;
  boolean given;

  /** The serial of the last withdrawal that covers it; 0 if there is none. */
  int withdrawn;

  /** The recipient has had no request since a withdrawal. */
  private boolean cut;

  boolean owedWordOfWithdrawal;

  /** The markers that may reach the recipient. */
  final Set<String> forRecipient = new HashSet<>();

  /** Those that must. A page or a hosted resource shows only the last of what has waited for it. */
  final Set<String> owedToRecipient = new HashSet<>();

  final Set<String> forReferrer = new HashSet<>();

  private final List<Revision> waiting = new ArrayList<>();
  private String waitingCancellation;

  ModelReferral(Referrer referrer, Recipient recipient, String number, Sister patient, String key) {
    this.referrer = referrer;
    this.recipient = recipient;
    this.number = number;
    this.patient = patient;
    this.key = key;
  }

  boolean isActive() {
    return state == State.REQUESTED || state == State.ACCEPTED || state == State.IN_PROGRESS;
  }

  void revise(Revision revision) {
    revisions.add(revision);
    waiting.add(revision);
  }

  void cancel(String reason) {
    state = State.CANCEL_REQUESTED;
    waitingCancellation = reason;
  }

  void report(State reported, String note) {
    state = reported;
    forReferrer.add(note);
  }

  void withdraw(int serial) {
    withdrawn = serial;
    cut = true;
    owedWordOfWithdrawal |= given;
  }

  /** The gym finds its Task by the marker, which a withdrawal takes from its server. */
  boolean canReport() {
    return given && !(cut && recipient.id().equals("gym"));
  }

  boolean isCut() {
    return cut || !lifts(Iterables.getLast(revisions));
  }

  private boolean lifts(Revision revision) {
    return withdrawn == 0
        || (revision.terms() == Consent.NEW && serial(revision.marker()) > withdrawn);
  }

  /** What happens to whatever waits, once the recipient is not paused. */
  void deliver() {
    boolean consentInForce = revisions.get(revisions.size() - 1).consent();
    String last = null;
    for (Revision revision : waiting) {
      if ((isActive() || state == State.CANCEL_REQUESTED)
          && lifts(revision)
          && lifts(Iterables.getLast(revisions))
          && (!recipient.requiresConsent() || (revision.consent() && consentInForce))) {
        given = true;
        cut = false;
        forRecipient.add(revision.marker());
        last = revision.marker();
      }
    }
    waiting.clear();
    if (waitingCancellation != null) {
      if (given) {
        last = isCut() ? null : waitingCancellation;
        Optional.ofNullable(last).ifPresent(forRecipient::add);
      }
      state = given && recipient.confirmsCancellation() ? state : State.CANCELLED;
      waitingCancellation = null;
    }
    Optional.ofNullable(last).ifPresent(owedToRecipient::add);
  }

  @Override
  public String toString() {
    return "%s (%s to %s, number %s, for %s)"
        .formatted(key, referrer.id(), recipient.id(), number, patient);
  }
}
