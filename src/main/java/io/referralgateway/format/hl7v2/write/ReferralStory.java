package io.referralgateway.format.hl7v2.write;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Step;
import io.referralgateway.referral.clinical.ClinicalContent;
import io.referralgateway.referral.clinical.Statement;
import io.referralgateway.referral.clinical.StatementReader;
import io.referralgateway.referral.content.Fhir;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.referral.need.NeedResult;
import io.referralgateway.text.Texts;
import java.time.ZoneId;
import java.time.format.DateTimeFormatter;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Objects;
import org.hl7.fhir.r4.model.Attachment;
import org.hl7.fhir.r4.model.Resource;
import org.jspecify.annotations.Nullable;

/**
 * All that has come of a referral so far, in words for the person who reads the patient's chart.
 */
final class ReferralStory {
  private static final DateTimeFormatter TIME =
      DateTimeFormatter.ofPattern("yyyy-MM-dd HH:mm zzz", Locale.US);

  private static final String DUPLICATE =
      "Closed by the recipient, which already has this patient for the same need.";

  private final List<String> lines = new ArrayList<>();
  private final List<Attachment> files = new ArrayList<>();
  private final boolean carriesFiles;
  private final Remarks remarks;

  ReferralStory(
      Referral referral,
      @Nullable Partner recipient,
      ZoneId zone,
      boolean carriesFiles,
      Remarks remarks) {
    this.carriesFiles = carriesFiles;
    this.remarks = remarks;
    add("", status(referral));
    add("", Texts.labelled("Service: ", referral.request().content().service()));
    add(
        "",
        recipient == null
            ? ""
            : "Recipient: "
                + Texts.join(
                    ", ",
                    recipient.name(),
                    Texts.labelled("phone ", DataTypeWriter.text(recipient.organisation().phone())),
                    Texts.labelled(
                        "its number for this referral is ",
                        DataTypeWriter.text(referral.fillerId()))));
    add("", "History, the oldest first:");
    Map<Step, List<Resource>> reported = Feedback.asNowKnown(referral);
    State before = State.REQUESTED;
    for (Step step : referral.history()) {
      add(
          "",
          TIME.format(step.at().atZone(zone))
              + ": "
              + (step.state() == State.DECLINED
                      && before != State.DECLINED
                      && NeedResult.of(referral) == NeedResult.DUPLICATE
                  ? DUPLICATE
                  : heading(step, before)));
      boolean explained =
          step.number() > 1
              && step.state() == before
              && Objects.equals(step.reason(), referral.history().get(step.number() - 2).reason());
      add("- ", explained ? "" : Texts.labelled("Reason: ", DataTypeWriter.text(step.reason())));
      step.notes().forEach(note -> add("- ", note));
      List<Statement> statements =
          StatementReader.of(Feedback.withTheirIds(reported.getOrDefault(step, List.of())));
      ClinicalContent.reportOnFeedback(statements, remarks);
      statements.forEach(this::add);
      before = step.state();
    }
  }

  /** Where the referral stands, and why. */
  static String status(Referral referral) {
    return Texts.join(
        " ",
        "Status: "
            + (referral.state() == State.DECLINED && NeedResult.of(referral) == NeedResult.DUPLICATE
                ? DUPLICATE
                : words(referral.state())),
        Texts.labelled("Reason: ", DataTypeWriter.text(referral.lastStep().reason())));
  }

  List<String> lines() {
    return List.copyOf(lines);
  }

  /** The recipient's files that go with it. */
  List<Attachment> files() {
    return List.copyOf(files);
  }

  private void add(Statement statement) {
    add(
        "- ",
        statement.isOnlyAFile()
            ? Texts.join(
                ": ", "Attached document", DataTypeWriter.text(statement.files().get(0).getTitle()))
            : statement.words(Statement.Aspect.CODE));
    for (Attachment file : statement.filesInForce()) {
      if (Fhir.text(file.getContentTypeElement()).startsWith("text/plain")) {
        add("- ", Texts.decode(file.getData()));
      } else if (carriesFiles) {
        files.add(file);
      } else {
        add("- ", "That file cannot go with this report. Ask the recipient for it.");
        remarks.add(
            "not mapped", "a file, since this message carries only text; the report names it");
      }
    }
  }

  /** A text's further lines are indented, so that none can pass for an entry of the history. */
  private void add(String mark, String text) {
    List<String> parts = text.lines().filter(line -> !line.isBlank()).toList();
    for (int i = 0; i < parts.size(); i++) {
      lines.add((i == 0 ? mark : "  ") + parts.get(i));
    }
  }

  private static String heading(Step step, State before) {
    return switch (step.kind()) {
      case REQUESTED -> "The referral was made.";
      case ROUTED -> "Its recipient was chosen.";
      case CHANGED -> "The referrer changed it.";
      case CONSENT_WITHDRAWN -> "The patient withdrew consent, so the recipient gets nothing more.";
      case PATIENT_ANSWERED -> "Word from the patient:";
      case ABANDONED -> "It could not be delivered, and the recipient does not have it.";
      case CANCELLATION_ASKED, CANCELLATION_SETTLED -> words(step.state());
      case REPORTED -> step.state() == before ? "The recipient reported:" : words(step.state());
    };
  }

  private static String words(State state) {
    return switch (state) {
      case REQUESTED -> "Waiting for the recipient to accept it.";
      case ACCEPTED -> "Accepted by the recipient.";
      case DECLINED -> "Declined by the recipient. The patient will not get this service there.";
      case SCHEDULED -> "An appointment is scheduled.";
      case NO_SHOW -> "The patient did not come to the appointment.";
      case VISIT_CANCELLED -> "The appointment was cancelled. The referral is still open.";
      case IN_PROGRESS -> "In progress.";
      case ON_HOLD -> "On hold.";
      case CANCEL_REQUESTED -> "The referrer has asked to cancel it.";
      case CANCELLED -> "Cancelled.";
      case COMPLETED -> "Completed.";
      case FAILED -> "Ended without being completed. The patient may still need help.";
      case ENTERED_IN_ERROR -> "Withdrawn by the referrer as entered in error.";
    };
  }
}
