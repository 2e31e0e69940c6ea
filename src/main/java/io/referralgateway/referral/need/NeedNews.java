package io.referralgateway.referral.need;

import static java.util.stream.Collectors.joining;

import com.google.common.collect.Streams;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.LifeCycle;
import io.referralgateway.referral.PassedOn;
import io.referralgateway.referral.Progress;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.usecase.SdohDomains;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import org.apache.commons.lang3.StringUtils;
import org.hl7.fhir.r4.model.CodeableConcept;
import org.hl7.fhir.r4.model.Coding;
import org.hl7.fhir.r4.model.Resource;

/** Tells a referrer of its referral need by need, and ends the referral with the last of them. */
public record NeedNews(NeedStandings standings) {

  /** A part has been made, has moved on, or has been corrected. */
  public Referral ofPart(String need, Referral part, Instant now) {
    Step last = part.lastStep();
    boolean moved = part.before().state() != part.state();
    String where =
        PassedOn.recipientOf(part) + " for " + StringUtils.uncapitalize(SdohDomains.name(need));
    String news =
        last.kind().bringsRequest()
            ? "Passed on to " + where + "."
            : "The referral to "
                + where
                + (moved ? " is now " + part.state().words() : " has news")
                + (moved && last.reason() != null ? ": " + last.reason() : ".");
    List<Resource> items = new ArrayList<>();
    if (part.state() == State.COMPLETED) {
      List<Resource> reported = moved ? PassedOn.reportedOn(part) : last.feedback().items();
      reported.stream()
          .filter(item -> !Feedback.isOutcome(item) && NeedOutcome.of(item).isEmpty())
          .forEach(items::add);
      if (moved || reported.stream().anyMatch(Feedback::isOutcome)) {
        items.add(
            new NeedOutcome(
                    need,
                    Progress.lastOutcome(part)
                        .orElseGet(
                            () ->
                                new CodeableConcept().setText("Completed, with no outcome given")),
                    true)
                .item(now));
      }
    }
    State state = standings.referral().state();
    return told(
        state == State.REQUESTED
            ? State.ACCEPTED
            : state == State.ACCEPTED
                    && (LifeCycle.isWorking(part.state()) || part.state() == State.COMPLETED)
                ? State.IN_PROGRESS
                : state,
        Stream.concat(
            Stream.of(news),
            LifeCycle.isFinal(part.state())
                ? last.notes().stream()
                : Stream.of(last.visit().words()).filter(line -> !line.isEmpty())),
        items,
        now);
  }

  /**
   * The whole referral was passed on, and is completed there. One outcome does not say which of
   * several needs it is for.
   */
  public Referral ofWhole(Referral onward, Instant now) {
    boolean moved = onward.before().state() != onward.state();
    List<Resource> reported =
        moved ? PassedOn.reportedOn(onward) : onward.lastStep().feedback().items();
    String news =
        "The referral that was passed on to "
            + PassedOn.recipientOf(onward)
            + (moved ? " has ended as completed." : " has news.")
            + (moved && NeedOutcome.in(onward.history()).isEmpty()
                ? " It does not say what came of each need."
                : "");
    return told(
        standings.referral().state(),
        Stream.concat(Stream.of(news), onward.lastStep().notes().stream()),
        reported.stream().filter(item -> !Feedback.isOutcome(item)).toList(),
        now);
  }

  /**
   * The referral's last step is a report of its own recipient.
   *
   * @throws Refusal if that says more than is so
   */
  public Referral ofReport() {
    Referral referral = standings.referral();
    if (!standings.isSplit()) {
      return referral;
    }
    Set<String> ended = NeedOutcome.in(List.of(referral.lastStep())).keySet();
    for (String need : ended) {
      require(
          !standings.isPassedOn(need),
          "the referral that you made for this need is still open. Cancel it, or wait for its"
              + " outcome");
    }
    if (hasOutcome(referral.lastStep())
        && NeedResult.of(Progress.lastOutcome(referral).orElseGet(CodeableConcept::new), true)
            == NeedResult.MET) {
      Map<String, NeedOutcome> outcomes = standings.outcomes();
      String unmet =
          standings.needs().stream()
              .filter(
                  need ->
                      !outcomes.containsKey(need) || outcomes.get(need).result() != NeedResult.MET)
              .map(SdohDomains::name)
              .collect(joining(", "));
      require(
          unmet.isEmpty(),
          "the outcome says that the need is met, and these are not: "
              + unmet
              + ". Give another outcome, or first record what came of each");
    }
    return ended.isEmpty()
            && (!LifeCycle.isFinal(referral.state())
                || LifeCycle.isFinal(referral.before().state()))
        ? referral
        : concluded(standings);
  }

  private Referral told(State state, Stream<String> notes, List<Resource> items, Instant now) {
    Referral first = standings.referral();
    return concluded(
        standings.after(
            first.reported(
                state,
                state == first.state() ? first.lastStep().reason() : null,
                notes.toList(),
                Feedback.withTheirIds(items),
                Visit.NONE,
                now)));
  }

  /**
   * Gives the last step a line for each need, and the end and the outcome that follow from them
   * all.
   */
  private static Referral concluded(NeedStandings now) {
    Referral referral = now.referral();
    Step last = referral.lastStep();
    Collection<NeedOutcome> outcomes = now.outcomes().values();
    boolean closes = !LifeCycle.isFinal(last.state()) && now.haveAllEnded();
    State state =
        !closes
            ? last.state()
            : outcomes.stream().anyMatch(NeedOutcome::helped) ? State.COMPLETED : State.FAILED;
    Optional<CodeableConcept> overall =
        Optional.of(outcomes)
            .filter(unused -> state == State.COMPLETED && now.haveAllEnded() && !hasOutcome(last))
            .map(NeedNews::overall)
            .filter(outcome -> !Fhir.words(outcome).equals(Progress.outcomeInWords(referral)));
    Stream<Resource> item =
        overall.stream()
            .map(
                outcome ->
                    Feedback.outcome(outcome)
                        .setEffective(Fhir.dateTime(last.at()))
                        .setId("outcome-" + last.number()));
    Stream<String> lines =
        now.inWords().entrySet().stream()
            .map(need -> SdohDomains.name(need.getKey()) + ": " + need.getValue());
    Step told =
        new Step(
            last.number(),
            last.at(),
            last.kind(),
            state,
            !closes
                ? last.reason()
                : state == State.FAILED ? "Each need has ended without help." : null,
            Streams.concat(last.notes().stream(), Stream.of("By need:"), lines).toList(),
            Feedback.withTheirIds(Stream.concat(last.feedback().items().stream(), item).toList()),
            last.visit(),
            last.revision(),
            last.writtenOn());
    return referral.withEachStep(step -> step.number() == last.number() ? told : step);
  }

  private static CodeableConcept overall(Collection<NeedOutcome> outcomes) {
    return outcomes.stream().map(each -> Fhir.words(each.value())).distinct().count() == 1
        ? outcomes.iterator().next().value().copy()
        : new CodeableConcept(
            new Coding(
                Feedback.OUTCOME_CODES, NeedResult.PARTLY_MET_CODE, NeedResult.PARTLY_MET_WORDS));
  }

  private static boolean hasOutcome(Step step) {
    return step.feedback().items().stream().anyMatch(Feedback::isOutcome);
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw new Refusal(Refusal.Kind.CONFLICT, otherwise);
    }
  }
}
