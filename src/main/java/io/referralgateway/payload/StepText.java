package io.referralgateway.payload;

import static java.util.Objects.requireNonNullElse;
import static java.util.stream.Collectors.joining;

import io.referralgateway.partner.DefaultService;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Fhir;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.Remarks;
import io.referralgateway.referral.ResourceSet;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.Summaries;
import io.referralgateway.text.Texts;
import java.util.function.Function;
import java.util.stream.Stream;
import org.hl7.fhir.r4.model.Annotation;
import org.hl7.fhir.r4.model.Patient;
import org.hl7.fhir.r4.model.ServiceRequest;
import org.jspecify.annotations.Nullable;

/** A step in words, for the person who opens the mail. */
final class StepText {
  private StepText() {}

  static String forRecipient(
      Referral referral, Partner referrer, Partner recipient, boolean known) {
    ResourceSet resources = referral.request().content().open();
    ServiceRequest request = resources.only(ServiceRequest.class);
    Step step = referral.lastStep();
    if (step.kind() == Step.Kind.CANCELLATION_ASKED) {
      return Texts.join(
          "\n",
          referrer.name()
              + (step.state() == State.ENTERED_IN_ERROR
                  ? " made this referral in error. Please disregard it."
                  : " asks you to cancel this referral."),
          names(referral),
          Texts.labelled("Reason: ", requireNonNullElse(step.reason(), "")));
    }
    return Texts.join(
        "\n",
        referrer.name()
            + (known
                ? " has changed a referral. This replaces what you were sent before."
                : " refers a patient to you."),
        names(referral),
        "Service: "
            + Fhir.words(
                request.hasCode()
                    ? request.getCode()
                    : DefaultService.of(recipient, new Remarks())),
        Texts.labelled("Priority: ", Summaries.value(request.getPriorityElement())),
        Texts.labelled(
            "Reason: ", request.getReasonCode().stream().map(Fhir::words).collect(joining("; "))),
        Texts.labelled(
            "Phone of the referrer: ", requireNonNullElse(referrer.settings().phone(), "")),
        recipient.takesOrders() ? "" : notes(request),
        recipient.takesOrders()
            ? ""
            : "To report the outcome, reply with a C-CDA consultation note.");
  }

  private static String notes(ServiceRequest request) {
    return request.getNote().stream()
        .filter(Annotation::hasText)
        .map(Annotation::getText)
        .collect(joining("\n"));
  }

  static String forReferrer(Referral referral, @Nullable Partner recipient) {
    return Stream.of(
            Stream.of(names(referral), recipient == null ? "" : "Recipient: " + recipient.name()),
            status(referral),
            referral.lastStep().feedback().items().stream()
                .map(item -> Summaries.of(item, new ResourceSet())))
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

  private static String names(Referral referral) {
    Patient patient = referral.request().content().patient();
    return Texts.join(
        "\n",
        "Referral: " + referral.placerId().value(),
        "Patient: "
            + Texts.join(
                ", ",
                Summaries.nameOf(patient),
                Texts.labelled("born ", Summaries.value(patient.getBirthDateElement())),
                Texts.labelled(
                    "id ", requireNonNullElse(patient.getIdentifierFirstRep().getValue(), ""))));
  }
}
