package io.referralgateway.format.direct.payload;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.content.CurrentValues;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.content.PartyNames;
import io.referralgateway.text.Texts;
import java.util.List;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Patient;
import org.jspecify.annotations.Nullable;

/** A step in words, for the person who opens the mail. */
final class StepText {
  private StepText() {}

  /** A cancellation, or the patient's word. */
  static String ending(Referral referral, Partner referrer, List<String> notices) {
    Step step = referral.lastStep();
    return Texts.join(
        "\n",
        !referral.cancels()
            ? "This is about a referral from " + referrer.name() + "."
            : referrer.name()
                + (step.state() == State.ENTERED_IN_ERROR
                    ? " made this referral in error. Please disregard it."
                    : " asks you to cancel this referral."),
        String.join("\n", notices),
        names(referral),
        referral.cancels()
            ? Texts.labelled("Reason: ", requireNonNullElse(step.reason(), ""))
            : "");
  }

  static String forReferrer(
      Referral referral, @Nullable Partner recipient, List<Statement> feedback) {
    return Stream.of(
            Stream.of(names(referral), recipient == null ? "" : "Recipient: " + recipient.name()),
            status(referral),
            feedback.stream().map(each -> each.words(Statement.Aspect.CODE)))
        .flatMap(Function.identity())
        .filter(line -> !line.isEmpty())
        .collect(joining("\n"));
  }

  static Stream<String> status(Referral referral) {
    Step step = referral.lastStep();
    return Stream.concat(
        Stream.of(
            "Status: " + step.state().words(),
            Texts.labelled("Reason: ", requireNonNullElse(step.reason(), ""))),
        step.notes().stream());
  }

  static String names(Referral referral) {
    Patient patient = referral.request().content().patient();
    CurrentValues.sort(patient, referral.lastStep().at());
    return Texts.join(
        "\n",
        "Referral: " + referral.placerId().value(),
        "Patient: "
            + Texts.join(
                ", ",
                PartyNames.of(patient),
                Texts.labelled("born ", Fhir.text(patient.getBirthDateElement())),
                Texts.labelled(
                    "id ", requireNonNullElse(patient.getIdentifierFirstRep().getValue(), ""))));
  }
}
