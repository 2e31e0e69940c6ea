package io.referralgateway.referral;

import static java.nio.charset.StandardCharsets.UTF_8;

import io.referralgateway.referral.content.SecurityLabels;
import java.time.Instant;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import java.util.function.UnaryOperator;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Coding;
import org.jspecify.annotations.Nullable;

/**
 * A referral: its parties, its request and its history.
 *
 * @param recipient null while the referral is held for want of one
 * @param fillerId the recipient's own id, once it has told one
 */
public record Referral(
    String id,
    String referrer,
    @Nullable String recipient,
    PlacerId placerId,
    @Nullable String fillerId,
    Request request,
    List<Step> history) {

  public static Referral open(
      String id,
      String referrer,
      @Nullable String recipient,
      PlacerId placerId,
      Request request,
      Instant at) {
    Step first = new Step(1, at, Step.Kind.REQUESTED, State.REQUESTED, null, 1);
    return new Referral(id, referrer, recipient, placerId, null, request, List.of(first));
  }

  public Step lastStep() {
    return history.get(history.size() - 1);
  }

  public State state() {
    return lastStep().state();
  }

  /** The step that brought the request in force. */
  public Step revisingStep() {
    int revision = lastStep().revision();
    return history.stream().filter(step -> step.revision() == revision).findFirst().orElseThrow();
  }

  public Instant revisedAt() {
    return revisingStep().at();
  }

  /**
   * The id under which the recipient knows a resource of the content, the same on every message.
   */
  public String publishedId(String contentId) {
    return publishedId(id, contentId);
  }

  public static String publishedId(String id, String contentId) {
    return UUID.nameUUIDFromBytes((id + "/" + contentId).getBytes(UTF_8)).toString();
  }

  public Referral moved(
      Step.Kind kind, State state, @Nullable String reason, List<String> notes, Instant at) {
    return with(
        new Step(
            history.size() + 1,
            at,
            kind,
            state,
            reason,
            notes,
            Feedback.NONE,
            Visit.NONE,
            lastStep().revision(),
            ""));
  }

  public Referral reported(
      State state,
      @Nullable String reason,
      List<String> notes,
      Feedback feedback,
      Visit visit,
      Instant at) {
    return with(
        new Step(
            history.size() + 1,
            at,
            Step.Kind.REPORTED,
            state,
            reason,
            notes,
            feedback,
            visit,
            lastStep().revision(),
            ""));
  }

  /** The referral with the day on which the report of its last step was written. */
  Referral writtenOn(String day) {
    Step last = lastStep();
    return before()
        .with(
            new Step(
                last.number(),
                last.at(),
                last.kind(),
                last.state(),
                last.reason(),
                last.notes(),
                last.feedback(),
                last.visit(),
                last.revision(),
                day));
  }

  public Referral cancellationAsked(ReferralEvent.CancellationAsked asked, Instant at) {
    return moved(Step.Kind.CANCELLATION_ASKED, asked.state(), asked.reason(), List.of(), at);
  }

  /** When the recipient first took it on, by accepting it or by going straight to work. */
  public Optional<Instant> acceptedAt() {
    return history.stream()
        .filter(
            step ->
                step.state() == State.ACCEPTED
                    || step.state() == State.COMPLETED
                    || LifeCycle.isWorking(step.state()))
        .map(Step::at)
        .findFirst();
  }

  /** The security labels of the request and of what was reported in the last step. */
  public List<Coding> labels() {
    return SecurityLabels.on(
        Stream.concat(
                request.content().open().all().stream(), lastStep().feedback().items().stream())
            .toList());
  }

  /** The appointment that was last reported. */
  public Visit visit() {
    return history.stream()
        .map(Step::visit)
        .filter(visit -> !visit.equals(Visit.NONE) && !visit.held())
        .reduce(Visit.NONE, (earlier, later) -> later);
  }

  /**
   * Whether the recipient has said that the patient was seen, and has made no other appointment
   * since.
   */
  public boolean isVisitHeld() {
    return history.stream()
        .filter(step -> step.visit().held() || ReportMerger.ABOUT_A_VISIT.contains(step.state()))
        .reduce((earlier, later) -> later)
        .filter(step -> step.visit().held())
        .isPresent();
  }

  /** The referral as it stood before its last step. */
  public Referral before() {
    return upTo(history.size() - 1);
  }

  /** The referral with its history up to that step. */
  public Referral upTo(int step) {
    return new Referral(
        id,
        referrer,
        recipient,
        placerId,
        fillerId,
        request,
        history.subList(0, Math.max(1, Math.min(step, history.size()))));
  }

  public boolean hasStep(Step.Kind kind) {
    return history.stream().anyMatch(step -> step.kind() == kind);
  }

  public Referral changed(Request changed, Instant at) {
    Step step =
        new Step(
            history.size() + 1,
            at,
            Step.Kind.CHANGED,
            state(),
            lastStep().reason(),
            lastStep().revision() + 1);
    return new Referral(id, referrer, recipient, placerId, fillerId, changed, historyWith(step));
  }

  public Referral routed(String chosen, Instant at) {
    return new Referral(id, referrer, chosen, placerId, fillerId, request, history)
        .moved(Step.Kind.ROUTED, state(), null, List.of(), at);
  }

  public Referral consentWithdrawn(Instant at) {
    return moved(Step.Kind.CONSENT_WITHDRAWN, state(), lastStep().reason(), List.of(), at);
  }

  /** {@code need} is empty where she speaks of the whole referral. */
  public Referral answered(PatientAnswer answer, String need, String words, Instant at) {
    return with(
        new Step(
            history.size() + 1,
            at,
            Step.Kind.PATIENT_ANSWERED,
            state(),
            lastStep().reason(),
            List.of(words),
            Feedback.withTheirIds(List.of(answer.item(need, history.size() + 1, at))),
            Visit.NONE,
            lastStep().revision(),
            ""));
  }

  /**
   * Whether its recipient gets the last step as a cancellation. The patient's word repeats one,
   * since as a change it would undo that.
   */
  public boolean cancels() {
    return lastStep().kind() == Step.Kind.CANCELLATION_ASKED
        || (lastStep().kind().isFromPatient() && hasStep(Step.Kind.CANCELLATION_ASKED));
  }

  public Referral withEachStep(UnaryOperator<Step> change) {
    return new Referral(
        id,
        referrer,
        recipient,
        placerId,
        fillerId,
        request,
        history.stream().map(change).toList());
  }

  /** Makes a requested cancellation final without a confirmation from the recipient. */
  public Referral settled(Instant at) {
    return moved(
        Step.Kind.CANCELLATION_SETTLED,
        state() == State.ENTERED_IN_ERROR ? state() : State.CANCELLED,
        lastStep().reason(),
        List.of(),
        at);
  }

  public Referral withFillerId(String value) {
    return new Referral(id, referrer, recipient, placerId, value, request, history);
  }

  private Referral with(Step step) {
    return new Referral(id, referrer, recipient, placerId, fillerId, request, historyWith(step));
  }

  private List<Step> historyWith(Step step) {
    return Stream.concat(history.stream(), Stream.of(step)).toList();
  }

  public Referral withRequest(Request other) {
    return new Referral(id, referrer, recipient, placerId, fillerId, other, history);
  }

  /**
   * The referral with a last step that has the notes and the feedback of these earlier ones too.
   */
  public Referral withNotesOf(List<Step> earlier) {
    Step last = lastStep();
    List<Step> all = Stream.concat(earlier.stream(), Stream.of(last)).toList();
    return before()
        .with(
            new Step(
                last.number(),
                last.at(),
                last.kind(),
                last.state(),
                last.reason(),
                all.stream().flatMap(step -> step.notes().stream()).toList(),
                Feedback.withTheirIds(
                    all.stream().flatMap(step -> step.feedback().items().stream()).toList()),
                last.visit(),
                last.revision(),
                last.writtenOn()));
  }
}
