package io.referralgateway.web.inbox;

import static io.referralgateway.referral.diagnostics.Refusal.requireValid;

import io.referralgateway.channel.inbox.InboxAction;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.security.Actor;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.NumberWords;
import io.referralgateway.text.Texts;
import io.referralgateway.web.SearchForm;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.Year;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.time.format.DateTimeParseException;
import java.time.temporal.ChronoUnit;

/**
 * Reads one of a referral's forms. A refusal's text is a sentence for the person who filled it in.
 */
record ActionForm(StaffAction staffAction, SearchForm values, Bytes file) {
  private static final int LONGEST_TEXT = 10_000;
  private static final int MOST_YEARS = 5;

  InboxAction action(Actor actor, Partner partner, Referral referral, ZoneId zone) {
    // A form that is submitted twice finds the referral already in its target state, and is let
    // through to be recognised as a resend.
    requireValid(
        referral.state() == staffAction.state() || staffAction.isOfferedIn(referral.state()),
        "That is not possible, since this referral's status is now \""
            + referral.state().words()
            + "\".");
    String text = Texts.typed(values.value("text"));
    requireValid(
        text.length() <= LONGEST_TEXT,
        "The text is longer than "
            + NumberWords.count(LONGEST_TEXT, "character", "characters")
            + ". Shorten it, or attach a PDF.");
    requireValid(
        staffAction != StaffAction.DECLINE || !text.isEmpty(),
        "Give a reason, so that the referrer can find other care.");
    boolean hasFile = staffAction == StaffAction.COMPLETE && file.array().length > 0;
    requireValid(
        staffAction != StaffAction.COMPLETE || hasFile || !text.isEmpty(),
        "Write a note or attach a PDF, so that the referrer learns the outcome.");
    requireValid(
        !hasFile || MediaTypes.detect(file.array()).filter("application/pdf"::equals).isPresent(),
        "That file is not a PDF. Save or print it as a PDF, and attach it again.");
    Visit visit =
        switch (staffAction) {
          case SCHEDULE -> visit(referral, zone);
          case NO_SHOW -> referral.visit();
          default -> Visit.NONE;
        };
    return new InboxAction(
        actor.name(),
        partner,
        referral,
        values.value("form"),
        staffAction.state(),
        text,
        visit,
        hasFile ? file : null);
  }

  /** An appointment that is moved keeps its id. One after a no-show is a new one. */
  private Visit visit(Referral referral, ZoneId zone) {
    LocalDateTime start;
    try {
      start =
          LocalDateTime.of(
                  LocalDate.parse(values.value("date")), LocalTime.parse(values.value("time")))
              .truncatedTo(ChronoUnit.MINUTES);
    } catch (DateTimeParseException e) {
      throw new Refusal(Refusal.Kind.INVALID_VALUE, "Give the appointment's date and time.");
    }
    requireValid(
        Math.abs(start.getYear() - Year.now(zone).getValue()) <= MOST_YEARS,
        "Check the year of the appointment.");
    requireValid(
        !zone.getRules().getValidOffsets(start).isEmpty(),
        "The clocks skip that time. Choose another.");
    String moved = referral.state() == State.SCHEDULED ? referral.visit().id() : "";
    return new Visit(
        Texts.first(
            moved,
            Digest.of(referral.id(), String.valueOf(referral.history().size())).substring(0, 12)),
        DateTimeFormatter.ISO_OFFSET_DATE_TIME.format(start.atZone(zone)),
        "");
  }
}
