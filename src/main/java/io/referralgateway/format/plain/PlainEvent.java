package io.referralgateway.format.plain;

import static io.referralgateway.format.mapping.PlainField.APPOINTMENT;
import static io.referralgateway.format.mapping.PlainField.FAMILY;
import static io.referralgateway.format.mapping.PlainField.ID;
import static io.referralgateway.format.mapping.PlainField.NOTE;
import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.OUTCOME;
import static io.referralgateway.format.mapping.PlainField.PATIENT_ID;
import static io.referralgateway.format.mapping.PlainField.REASON;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static io.referralgateway.format.mapping.PlainField.VERSION;

import io.referralgateway.format.datatype.Outcome;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.format.mapping.PlainField;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.Party;
import io.referralgateway.referral.PatientMatch;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Content;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.Loinc;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.function.Function;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.DateTimeType;
import org.hl7.fhir.r4.model.HumanName;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.Resource;
import org.hl7.fhir.r4.model.ServiceRequest;

/**
 * What a party says of a referral that the gateway has.
 *
 * @param message with its values checked
 * @param isRow a file may be old, and repeats what the gateway has written in it, so only what is
 *     new in a row counts
 */
public record PlainEvent(
    PlainMessage message,
    Referral referral,
    boolean isRow,
    CodeTables tables,
    Faults faults,
    Remarks remarks) {
  public static final String ONLY_CANCELS =
      "a referrer can give only cancelled, or entered in error for a referral that should never"
          + " have been made";

  private static final Set<State> CANCELLING =
      Set.of(State.CANCELLED, State.CANCEL_REQUESTED, State.ENTERED_IN_ERROR);
  private static final Set<State> WITHOUT_HELP = Set.of(State.DECLINED, State.FAILED);

  public static boolean cancels(PlainMessage message) {
    return State.named(message.get(STATE)).filter(CANCELLING::contains).isPresent();
  }

  /**
   * For a whole referral that {@link #cancels}. Its reason is why it was made, so the note says why
   * it is cancelled.
   */
  public static ReferralEvent cancellation(PlainMessage message, PlacerId number, Patient patient) {
    return new ReferralEvent.CancellationAsked(
        number,
        patient,
        Texts.orNull(message.get(NOTE)),
        message.get(STATE).equals(State.ENTERED_IN_ERROR.words()));
  }

  /** A row names its referral by typed cells, so a slip must not reach another patient's. */
  public static boolean fits(PlainMessage row, Referral referral) {
    Patient patient = referral.request().content().patient();
    return (!row.has(NUMBER) || isSameId(row.get(NUMBER), referral.placerId().value()))
        && (!row.has(PATIENT_ID)
            || patient.getIdentifier().stream()
                .anyMatch(id -> isSameId(row.get(PATIENT_ID), Fhir.text(id.getValueElement()))))
        && (!row.has(FAMILY)
            || patient.getName().stream()
                .anyMatch(
                    name ->
                        PatientMatch.compatible(name, new HumanName().setFamily(row.get(FAMILY)))));
  }

  /**
   * A row's ids without those that a spreadsheet program has rounded, where the gateway's own id
   * makes them needless.
   */
  public static PlainMessage withoutRoundedIds(PlainMessage row) {
    PlainMessage rest = row;
    for (PlainField field : List.of(NUMBER, PATIENT_ID)) {
      rest = row.has(ID) && PlainValues.isRounded(row.get(field)) ? rest.with(field, "") : rest;
    }
    return rest;
  }

  public ReferralEvent ofReferrer(ZonedDateTime now) {
    Optional<State> state = state();
    String note = note();
    faults.require(state.stream().allMatch(CANCELLING::contains), STATE, ONLY_CANCELS);
    faults.require(isRow || !message.has(OUTCOME), OUTCOME, "only the recipient reports that");
    faults.require(
        isRow || !message.has(APPOINTMENT), APPOINTMENT, "only the recipient reports that");
    faults.require(
        isRow || !message.has(REASON) || cancels(message),
        REASON,
        "it goes only with a cancellation; use note, or change the referral");
    if (message.files() != null) {
      faults.add("files", "a referrer's files go with the referral itself");
    }
    requireAnything();
    if (state.isPresent()) {
      return new ReferralEvent.CancellationAsked(
          referral.placerId(),
          patient(),
          Texts.orNull(Texts.join(" ", reason(), note)),
          state.get() == State.ENTERED_IN_ERROR);
    }
    String today = now.toLocalDate().toString();
    boolean known =
        referral.request().content().open().only(ServiceRequest.class).getNote().stream()
            .anyMatch(
                each ->
                    note.equals(each.getText())
                        && (isRow || Fhir.text(each.getTimeElement()).startsWith(today)));
    return note.isEmpty() || known || cancels(message)
        ? new ReferralEvent.Restated(referral.id())
        : new ReferralEvent.Changed(
            referral.placerId(), patient(), request -> request.withNote(note, now));
  }

  public ReferralEvent ofRecipient(ZonedDateTime now) {
    Optional<Outcome> listed =
        Outcome.all(tables).stream()
            .filter(
                each ->
                    each.code().equalsIgnoreCase(outcome())
                        || each.words().equalsIgnoreCase(outcome()))
            .findFirst();
    String start = appointment();
    Optional<State> state =
        state()
            .or(() -> listed.map(Outcome::state).filter(unused -> !message.has(STATE)))
            .or(
                () ->
                    Optional.of(State.SCHEDULED)
                        .filter(
                            next ->
                                !start.isEmpty()
                                    && LifeCycle.allows(Party.RECIPIENT, referral.state(), next)));
    State after = state.orElse(referral.state());
    listed.ifPresent(
        outcome ->
            faults.require(
                outcome.state() == after
                    || (WITHOUT_HELP.contains(after) && WITHOUT_HELP.contains(outcome.state())),
                OUTCOME,
                "\"%s\" ends a referral as %s, so give that as the state"
                    .formatted(outcome.words(), outcome.state().words())));
    requireAnything();
    boolean repeats =
        listed.map(Outcome::words).orElse(outcome()).equals(Progress.outcomeInWords(referral));
    List<Resource> items = new ArrayList<>();
    if (!outcome().isEmpty() && !repeats) {
      items.add(
          listed
              .map(each -> each.item(now))
              .orElseGet(
                  () ->
                      Feedback.outcome(new CodeableConcept().setText(outcome()))
                          .setEffective(Fhir.dateTime(now))));
    }
    Stream.ofNullable(message.files())
        .flatMap(List::stream)
        .forEach(file -> items.add(PlainRequest.document(file, Loinc.CONSULT_NOTE)));
    Visit visit = visit(start, after);
    boolean inWords = !start.isEmpty() && visit.equals(Visit.NONE);
    List<String> notes =
        Stream.of(inWords ? new Visit("", start, "").words() : "", note())
            .filter(line -> !line.isEmpty())
            .toList();
    String reason =
        reason().isEmpty()
                && notes.isEmpty()
                && WITHOUT_HELP.contains(after)
                && after != referral.state()
            ? listed.map(Outcome::words).orElse(outcome())
            : reason();
    return new ReferralEvent.StatusReported(
        referral.id(),
        null,
        patient(),
        after,
        false,
        Texts.orNull(reason),
        notes,
        Feedback.of(items),
        visit,
        null,
        isRow ? "" : now.toLocalDate().toString());
  }

  /**
   * Empty where the message gives none, or one that the referral has had already. Only a call can
   * take it back to such a state, or a file that was downloaded after it left that.
   */
  private Optional<State> state() {
    Optional<State> stated = State.named(message.get(STATE));
    int since = message.has(VERSION) ? Integer.parseInt(message.get(VERSION)) : 1;
    boolean had =
        stated.isPresent()
            && referral.history().stream()
                .anyMatch(step -> step.number() >= since && step.state() == stated.get());
    if (!had) {
      return stated;
    }
    if (stated.get() == referral.state()) {
      return Optional.empty();
    }
    if (!isRow && LifeCycle.allows(Party.RECIPIENT, referral.state(), stated.get())) {
      return stated;
    }
    remarks.add(
        "state",
        "the referral has moved on from \"%s\", and is \"%s\""
            .formatted(stated.get().words(), referral.state().words()));
    return Optional.empty();
  }

  private String note() {
    return unlessOld(NOTE, step -> step.notes().stream());
  }

  private String reason() {
    return unlessOld(REASON, step -> Stream.ofNullable(step.reason()));
  }

  private String outcome() {
    return unlessOld(
        OUTCOME, step -> Stream.of(Progress.outcomeInWords(referral.upTo(step.number()))));
  }

  /** The same time may be written with another offset. */
  private String appointment() {
    String start = message.get(APPOINTMENT);
    Stream<Visit> known =
        isRow || !LifeCycle.isChangeable(referral.state())
            ? referral.history().stream().map(Step::visit)
            : Stream.of(referral.visit()).filter(unused -> referral.state() == State.SCHEDULED);
    return start.isEmpty()
            || known.anyMatch(
                visit -> !visit.start().isEmpty() && instant(visit.start()).equals(instant(start)))
        ? ""
        : start;
  }

  /** An appointment that is moved keeps its id. One after a no-show is a new one. */
  private Visit visit(String start, State state) {
    if (state == State.SCHEDULED && !start.isEmpty()) {
      String moved = referral.state() == State.SCHEDULED ? referral.visit().id() : "";
      return new Visit(
          Texts.first(
              moved,
              Digest.of(referral.id(), String.valueOf(referral.history().size())).substring(0, 12)),
          start,
          "");
    }
    return state == State.NO_SHOW || state == State.VISIT_CANCELLED ? referral.visit() : Visit.NONE;
  }

  /**
   * A cell is compared without its line ends and the like, which a spreadsheet program may have
   * changed.
   */
  private String unlessOld(PlainField field, Function<Step, Stream<String>> earlier) {
    String text = message.get(field);
    boolean old =
        !text.isEmpty()
            && (isRow
                || (field == NOTE && LifeCycle.isFinal(referral.state()))
                || (field == REASON && state().isEmpty() && message.has(STATE)))
            && referral.history().stream()
                .flatMap(earlier)
                .map(StringUtils::normalizeSpace)
                .anyMatch(StringUtils.normalizeSpace(text)::equals);
    return old ? "" : text;
  }

  private void requireAnything() {
    if (!isRow
        && message.files() == null
        && message.values().values().stream().allMatch(List::isEmpty)) {
      faults.add("", "the event is empty; give a state, a note, an outcome or an appointment");
    }
    faults.refuseAny();
  }

  private static Instant instant(String time) {
    return new DateTimeType(time).getValue().toInstant();
  }

  private Patient patient() {
    return (Patient) new Patient().setId(referral.publishedId(Content.PATIENT_ID));
  }

  /** A spreadsheet program drops the zeros that a number begins with. */
  private static boolean isSameId(String written, String known) {
    return written.equalsIgnoreCase(known) || written.equals(StringUtils.stripStart(known, "0"));
  }
}
