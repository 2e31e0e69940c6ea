package io.referralgateway.web.inbox;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Comparators;
import io.referralgateway.channel.inbox.ProgrammeMeasure;
import io.referralgateway.channel.inbox.StaffEvents;
import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.referral.AttachedDocuments;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.need.NeedOutcome;
import io.referralgateway.referral.need.NeedResult;
import io.referralgateway.referral.need.NeedStandings;
import io.referralgateway.referral.usecase.SdohDomains;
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
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.Observation;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/** Reads one of a recipient's forms, against the referral as its sender saw it. */
record ActionForm(
    StaffAction action,
    TypedForm form,
    Referral referral,
    NeedStandings needs,
    Staff staff,
    CodeTables tables) {
  static final List<String> WAYS =
      List.of("by phone", "by text message", "by e-mail", "by letter", "in person");
  static final List<String> RESULTS =
      List.of("reached the person", "left a message", "no answer", "the contact details are wrong");

  private static final int MOST_YEARS = 5;

  /** It is of no use if the form then has a fault. */
  ReferralEvent event(byte[] file) {
    String text = form.text("text");
    return switch (action) {
      case ACCEPT, CANCEL -> report(text, List.of(), Visit.NONE);
      case NOTE -> report(note(form), List.of(), Visit.NONE);
      case CONTACT -> report(Texts.join(" ", once(contact()), text), List.of(), Visit.NONE);
      case SCHEDULE -> report(text, List.of(), appointment());
      case NO_SHOW -> report(text, List.of(), missed());
      case VISIT -> report(Texts.join(" ", visit(), text), List.of(), Visit.HELD);
      case MEASURES ->
          report(
              text, measures(ProgrammeMeasure.of(referral, staff.partner(), tables)), Visit.NONE);
      case CORRECT -> correction(text, file);
      case COMPLETE -> completion(text, file);
      case NEED -> ofOneNeed(text);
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
    outcome().ifPresent(outcome -> items.add(outcome.item(staff.now())));
    form.doubt(
        needs.hasSeveral()
            && !needs.isSplit()
            && outcome()
                .filter(outcome -> NeedResult.of(outcome.concept(), true) == NeedResult.MET)
                .isPresent(),
        "outcome",
        "This says that each of these needs is met: "
            + needs.needs().stream().map(SdohDomains::name).collect(joining(", "))
            + ".");
    if (file.length > 0) {
      items.add(document(file));
    }
    form.require(
        !items.isEmpty() || !text.isEmpty(),
        "text",
        "Write a note or attach a PDF, or choose an outcome, so that the referrer learns what came"
            + " of it.");
    return report(text, items, Visit.NONE);
  }

  private ReferralEvent ofOneNeed(String text) {
    form.require(needs.needs().contains(form.value("need")), "need", "Choose the need.");
    form.require(form.has("outcome"), "outcome", "Choose what came of it.");
    return report(
        text,
        outcome()
            .<Resource>map(
                chosen ->
                    new NeedOutcome(
                            form.value("need"), chosen.concept(), chosen.state() == State.COMPLETED)
                        .item(Instant.now()))
            .stream()
            .toList(),
        Visit.NONE);
  }

  private Resource document(byte[] file) {
    form.require(
        MediaTypes.detect(file).filter("application/pdf"::equals).isPresent(),
        "report",
        "That file is not a PDF. Save or print it as a PDF, and attach it again.");
    return AttachedDocuments.document(
        "Report", "application/pdf", file, new CodeableConcept(Loinc.CONSULT_NOTE.coding()));
  }

  private List<Resource> measures(List<ProgrammeMeasure> measures) {
    return new MeasuresForm(form, staff.today(), tables).results(measures, pastDay());
  }

  /** A correction withdraws the entry, and has the right one beside it. */
  private ReferralEvent correction(String text, byte[] file) {
    Optional<RecordedEntry> chosen =
        RecordedEntry.in(referral, staff, tables).stream()
            .filter(each -> each.key().equals(form.value("entry")))
            .findFirst();
    if (!form.require(chosen.isPresent(), "", "That has already been corrected or withdrawn.")) {
      return report("", List.of(), Visit.NONE);
    }
    RecordedEntry entry = chosen.get();
    boolean withdraws = form.has("withdraw");
    if (entry.item() == null) {
      String right = withdraws ? "" : pastDay().toString();
      form.require(
          !right.equals(entry.day()), "date", "Give the right date, or withdraw the visit.");
      return report(
          Texts.join(" ", RecordedEntry.visitCorrected(entry.day(), right), text),
          List.of(),
          Visit.NONE);
    }
    List<Resource> items = new ArrayList<>(List.of(Feedback.withdrawalOf(entry.item())));
    if (!withdraws && entry.isDocument()) {
      form.require(file.length > 0, "report", "Attach the right file, or withdraw this one.");
      items.add(document(file));
    } else if (!withdraws) {
      measures(entry.measures())
          .forEach(
              right ->
                  items.add(
                      ((Observation) right).setStatus(Observation.ObservationStatus.CORRECTED)));
    }
    return report(
        Texts.join(
            " ",
            withdraws
                ? "Withdrawn, since it was recorded by mistake:"
                : "Correction. This was wrong:",
            entry.words() + ".",
            text),
        items,
        Visit.NONE);
  }

  private String visit() {
    String day = pastDay().toString();
    form.doubt(
        RecordedEntry.visitDays(referral).contains(day),
        "date",
        "A visit on " + day + " is already recorded.");
    return RecordedEntry.visitOn(day);
  }

  private String once(String words) {
    form.doubt(
        referral.history().stream()
            .flatMap(step -> step.notes().stream())
            .anyMatch(note -> note.startsWith(words)),
        "result",
        "This attempt is already recorded for " + form.value("date") + ".");
    return words;
  }

  private Visit missed() {
    String start = referral.visit().start();
    form.doubt(
        !start.isEmpty() && new DateTimeType(start).getValue().toInstant().isAfter(Instant.now()),
        "",
        "The appointment on " + staff.show().when(start) + " is still to come.");
    return referral.visit();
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
        outcome.<Resource>map(chosen -> chosen.item(staff.now())).stream().toList(),
        Visit.NONE);
  }

  private Optional<Outcome> outcome() {
    Optional<Outcome> chosen =
        action.outcomes(tables).stream()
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
    LocalDate day =
        form.date(
                "date",
                today.minusYears(MOST_YEARS),
                today,
                "Check the date. It must be today or in the last " + MOST_YEARS + " years.")
            .orElse(today);
    LocalDate made = madeOn();
    form.doubt(
        day.isBefore(made),
        "date",
        day + " is before the referral, which was made on " + made + ".");
    return day;
  }

  /** A referral may have been written some time before the gateway got it. */
  private LocalDate madeOn() {
    Instant arrived = referral.history().get(0).at();
    ServiceRequest request = referral.request().content().open().only(ServiceRequest.class);
    return LocalDate.ofInstant(
        request.getAuthoredOn() == null
            ? arrived
            : Comparators.min(arrived, request.getAuthoredOn().toInstant()),
        staff.show().zone());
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
    form.doubt(day.get().isBefore(today), "date", day.get() + " is in the past.");
    form.doubt(
        day.get().isAfter(today.plusYears(1)),
        "date",
        day.get() + " is more than a year from now.");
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
