package io.referralgateway.web.inbox;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.inbox.Outcome;
import io.referralgateway.channel.inbox.ProgrammeMeasure;
import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.text.MediaTypes;
import io.referralgateway.text.Texts;
import io.referralgateway.web.TypedForm;
import java.time.Instant;
import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Resource;

/** Reads one of a recipient's forms. */
record ActionForm(
    StaffAction action, TypedForm form, Referral referral, Staff staff, CodeTables tables) {
  static final List<String> WAYS =
      List.of("by phone", "by text message", "by e-mail", "by letter", "in person");
  static final List<String> RESULTS =
      List.of("reached the person", "left a message", "no answer", "the contact details are wrong");

  private static final int MOST_YEARS = 5;

  /** It is of no use if the form then has a fault. */
  ReferralEvent event(byte[] file) {
    form.require(
        action.isTakenIn(referral.state()),
        "",
        "That is not possible, since this referral's status is now \""
            + referral.state().words()
            + "\".");
    String text = form.text("text");
    return switch (action) {
      case ACCEPT, CANCEL -> report(text, List.of(), Visit.NONE);
      case NOTE -> report(note(form), List.of(), Visit.NONE);
      case CONTACT -> report(Texts.join(" ", contact(), text), List.of(), Visit.NONE);
      case SCHEDULE -> report(text, List.of(), appointment());
      case NO_SHOW -> report(text, List.of(), referral.visit());
      case VISIT ->
          report(Texts.join(" ", "Visit on " + pastDay() + ".", text), List.of(), Visit.HELD);
      case MEASURES ->
          report(
              text,
              new MeasuresForm(form, staff.today())
                  .results(ProgrammeMeasure.of(referral, staff.partner(), tables), pastDay()),
              Visit.NONE);
      case COMPLETE -> completion(text, file);
      case END, DECLINE -> withoutHelp(text);
    };
  }

  /** Either side's. */
  static String note(TypedForm form) {
    form.require(form.has("text"), "text", "Write the note.");
    return form.has("question") ? StaffEvents.question(form.text("text")) : form.text("text");
  }

  private ReferralEvent report(String note, List<Resource> items, Visit visit) {
    return StaffEvents.report(referral, action.state(), "", note, items, visit);
  }

  private ReferralEvent completion(String text, byte[] file) {
    List<Resource> items = new ArrayList<>();
    outcome().ifPresent(outcome -> items.add(outcome.item(Instant.now())));
    if (file.length > 0) {
      form.require(
          MediaTypes.detect(file).filter("application/pdf"::equals).isPresent(),
          "report",
          "That file is not a PDF. Save or print it as a PDF, and attach it again.");
      items.add(
          AttachedDocuments.document(
              "Report", "application/pdf", file, new CodeableConcept(Loinc.CONSULT_NOTE.coding())));
    }
    form.require(
        !items.isEmpty() || !text.isEmpty(),
        "text",
        "Write a note or attach a PDF, or choose an outcome, so that the referrer learns what came"
            + " of it.");
    return report(text, items, Visit.NONE);
  }

  private ReferralEvent withoutHelp(String text) {
    Optional<Outcome> outcome = outcome();
    String reason = Texts.join(": ", outcome.map(Outcome::words).orElse(""), text);
    form.require(
        !reason.isEmpty(), "text", "Give a reason, so that the referrer can find other care.");
    return StaffEvents.report(
        referral,
        action.state(),
        reason,
        "",
        outcome.<Resource>map(chosen -> chosen.item(Instant.now())).stream().toList(),
        Visit.NONE);
  }

  private Optional<Outcome> outcome() {
    Optional<Outcome> chosen =
        Outcome.endingIn(requireNonNull(action.state()), tables).stream()
            .filter(each -> each.code().equals(form.value("outcome")))
            .findFirst();
    form.require(
        chosen.isPresent() || !form.has("outcome"), "outcome", "Choose an outcome from the list.");
    return chosen;
  }

  private String contact() {
    form.require(WAYS.contains(form.value("way")), "way", "Choose how you tried.");
    form.require(RESULTS.contains(form.value("result")), "result", "Choose what happened.");
    return "Attempt at contact on %s, %s: %s."
        .formatted(pastDay(), form.value("way"), form.value("result"));
  }

  private LocalDate pastDay() {
    LocalDate today = staff.today();
    return form.date(
            "date",
            today.minusYears(MOST_YEARS),
            today,
            "Check the date. It must be today or in the last " + MOST_YEARS + " years.")
        .orElse(today);
  }

  /** An appointment that is moved keeps its id. One after a no-show is a new one. */
  private Visit appointment() {
    LocalDate today = staff.today();
    Optional<LocalDate> day =
        form.date(
            "date",
            today.minusYears(MOST_YEARS),
            today.plusYears(MOST_YEARS),
            "Check the year of the appointment.");
    if (!form.require(
            form.value("time").matches("([01]\\d|2[0-3]):[0-5]\\d(:.*)?"),
            "time",
            "Give the time, such as 14:30.")
        || day.isEmpty()) {
      return Visit.NONE;
    }
    LocalDateTime start = day.get().atTime(LocalTime.parse(form.value("time").substring(0, 5)));
    ZoneId zone = staff.show().zone();
    form.require(
        !zone.getRules().getValidOffsets(start).isEmpty(),
        "time",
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
