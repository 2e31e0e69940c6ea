package io.referralgateway.format.hl7v2.read;

import io.referralgateway.format.hl7v2.Acknowledgement;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.Segment;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.format.hl7v2.read.field.MappingContext;
import io.referralgateway.format.hl7v2.read.segment.ReferralNumber;
import io.referralgateway.format.mapping.CodeTable;
import io.referralgateway.format.mapping.CodeTables;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Feedback;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Turns a recipient's RRI into its report on a referral. */
final class RriReader {
  private static final Set<State> WITH_REASON =
      Set.of(State.DECLINED, State.FAILED, State.CANCELLED, State.ON_HOLD);

  private RriReader() {}

  /**
   * Reads the message.
   *
   * @param referralId the referral whose REF this answers on its connection; else RF1-6 has to say
   */
  static ReferralEvent.StatusReported read(
      V2Message message,
      Partner recipient,
      CodeTables tables,
      @Nullable String referralId,
      Remarks remarks) {
    MessageChecks.requireVersion(message);
    MessageChecks.requireOnePatient(message);
    Segment rf1 = message.first("RF1");
    if (referralId == null && rf1.get(6).isEmpty()) {
      throw new Refusal(
          Refusal.Kind.MISSING_VALUE, "RF1-6", "the RRI does not say which referral it is about");
    }
    MappingContext context = new MappingContext(message, recipient, tables, remarks);
    Optional<State> exact = exactState(rf1.field(1));
    // An RRI may acknowledge with AE or AR, days later. It then says that no care is coming.
    Acknowledgement ack = Acknowledgement.of(message);
    boolean refuses = !ack.code().isEmpty() && !ack.isPositive();
    State state = exact.orElseGet(() -> coarseState(rf1, tables));
    if (refuses && (state == State.REQUESTED || state == State.ACCEPTED)) {
      state = State.FAILED;
    }
    String reason =
        Texts.first(refuses ? ack.text() : "", WITH_REASON.contains(state) ? rf1.text(24) : "");
    return ReportMapper.complete(
        new ReferralEvent.StatusReported(
            referralId,
            ReferralNumber.repeated(rf1.field(6)),
            ReportMapper.patient(context),
            state,
            exact.isEmpty(),
            Texts.orNull(reason),
            List.of(),
            Feedback.NONE,
            Visit.NONE,
            Texts.orNull(rf1.get(11)),
            ReportMapper.day(context)),
        context);
  }

  /** RF1-1.4 is a FHIR Task status, and RF1-1.5 tells the kinds of progress apart. */
  private static Optional<State> exactState(Field status) {
    List<State> fitting =
        Arrays.stream(State.values())
            .filter(state -> state.taskStatus().toCode().equalsIgnoreCase(status.get(4)))
            .toList();
    return State.named(status.get(5))
        .filter(fitting::contains)
        .or(
            () ->
                fitting.contains(State.IN_PROGRESS)
                    ? Optional.of(State.IN_PROGRESS)
                    : fitting.stream().findFirst());
  }

  private static State coarseState(Segment rf1, CodeTables tables) {
    String code = rf1.get(1);
    return code.isEmpty()
        ? State.REQUESTED
        : tables
            .value(CodeTable.RRI_STATUS, code)
            .flatMap(State::named)
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.INVALID_VALUE,
                        "RF1-1",
                        "the status \"%s\" is not in %s"
                            .formatted(code, CodeTable.RRI_STATUS.fileName())));
  }
}
