package io.referralgateway.channel.plain;

import static io.referralgateway.format.mapping.PlainField.NUMBER;
import static io.referralgateway.format.mapping.PlainField.RECIPIENT;
import static io.referralgateway.format.mapping.PlainField.STATE;
import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElse;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.channel.fhir.NextTaskVersion;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.delivery.DisclosureGate;
import io.referralgateway.flow.intake.Correlator;
import io.referralgateway.flow.intake.DeferredFailure;
import io.referralgateway.flow.intake.Intake;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.format.fhir.validation.GuideValidators;
import io.referralgateway.format.plain.Faults;
import io.referralgateway.format.plain.PlainEvent;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.hosted.HostedStore;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.StoredMessage;
import java.time.Instant;
import java.time.ZonedDateTime;
import java.util.List;
import java.util.Optional;
import java.util.function.Supplier;
import org.apache.commons.lang3.Strings;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Reads plain JSON, and rows, for the intake. */
@Component
public final class PlainReceiver implements StoredMessageReader {
  private final Setup setup;
  private final Correlator correlator;
  private final DisclosureGate gate;
  private final HostedStore hosted;
  private final GuideValidators validators;
  private final Intake intake;

  PlainReceiver(
      Setup setup,
      Correlator correlator,
      DisclosureGate gate,
      HostedStore hosted,
      GuideValidators validators,
      Intake intake) {
    this.setup = setup;
    this.correlator = correlator;
    this.gate = gate;
    this.hosted = hosted;
    this.validators = validators;
    this.intake = intake;
  }

  public Submission read(PlainInput input) {
    return new PlainSubmission(input, false);
  }

  @Override
  public Optional<Submission> readStored(StoredMessage message, @Nullable Referral chosen) {
    return message.format().isPlain()
        ? Optional.of(
            new PlainSubmission(
                PlainInput.stored(message.senderIn(setup.directory()), message, chosen), true))
        : Optional.empty();
  }

  /** What it would do now; empty if it has been taken before. */
  Optional<PlainAnswer> foresee(PlainInput input) {
    PlainSubmission submission = new PlainSubmission(input, false);
    try {
      return intake.foresee(submission).map(submission::answer);
    } catch (Refusal refusal) {
      return Optional.of(PlainAnswer.in(submission.refused(submission.withField(refusal))));
    }
  }

  private final class PlainSubmission implements Submission {
    private final PlainInput input;
    private final Faults faults = new Faults();
    private final Supplier<Reading> reading;
    private final Supplier<Interpreter> interpreter;
    private final IncomingMessage incoming;
    private @Nullable Meaning meaning;

    PlainSubmission(PlainInput input, boolean isReplay) {
      this.input = input;
      this.reading = DeferredFailure.of(() -> Reading.of(input, isReplay, setup, faults));
      this.interpreter =
          DeferredFailure.of(
              () ->
                  input.isRequest()
                      ? new RequestInterpreter(reading.get(), setup, correlator, gate)
                      : new EventInterpreter(
                          reading.get(),
                          correlator,
                          gate,
                          ZonedDateTime.now(
                              requireNonNullElse(
                                  input.sender().organisation().timeZone(),
                                  setup.settings().zone()))));
      byte[] body = input.content().body().array();
      this.incoming =
          IncomingMessage.now(
                  input.sender().id(),
                  input.staff() == null ? Format.JSON : Format.SPREADSHEET,
                  input.origin(),
                  Digest.of(
                      input.origin(),
                      input.key().isEmpty() ? stepsSoFar(interpreter) : "key " + input.key(),
                      Digest.of(body)),
                  body)
              .knownAs(input.isRow() ? "" : input.key());
    }

    @Override
    public IncomingMessage incoming() {
      return incoming;
    }

    @Override
    public String actor() {
      return requireNonNullElse(input.staff(), Submission.super.actor());
    }

    @Override
    public ReferralEvent event() {
      Interpreter read = interpreter.get();
      try {
        meaning = read.meaning();
      } catch (Refusal refusal) {
        throw refusal.about(read.subject());
      }
      return meaning.event();
    }

    @Override
    public List<String> remarks() {
      return reading.get().remarks().lines();
    }

    @Override
    public Answer taken(Referral referral) {
      PlainAnswer answer = answer(referral);
      if (answer.result() == PlainAnswer.Result.REPORTED) {
        NextTaskVersion.after(requireNonNull(meaning).event(), input.sender(), hosted, validators)
            .ifPresent(next -> next.commit(Instant.now()));
      }
      return answer.withStatus(
          input.isRequest()
                  && referral.lastStep().revision() == 1
                  && !PlainEvent.cancels(reading.get().message())
              ? 201
              : 200);
    }

    PlainAnswer answer(Referral referral) {
      PlainAnswer.Result result = requireNonNull(meaning).resultIn(referral);
      if (result == PlainAnswer.Result.MADE || result == PlainAnswer.Result.CHANGED) {
        new Prospects(reading.get(), setup, gate).remarkOn(referral);
      }
      return new PlainAnswer(
          result,
          referral.id(),
          referral.placerId().value(),
          requireNonNullElse(referral.recipient(), ""),
          remarks(),
          List.of());
    }

    @Override
    public Refusal withField(Refusal refusal) {
      return refusal.at(
          switch (refusal.kind()) {
            case FORBIDDEN_RECIPIENT -> RECIPIENT.key();
            case ID_IN_USE, WRONG_PATIENT -> input.isRequest() ? NUMBER.key() : "";
            case CONFLICT -> (input.isRequest() ? NUMBER : STATE).key();
            default -> "";
          });
    }

    @Override
    public Answer refused(Refusal refusal) {
      return PlainAnswer.refused(
              refusal.kind() == Refusal.Kind.INVALID_VALUE && !faults.all().isEmpty()
                  ? faults.all()
                  : List.of(
                      new Faults.Fault(
                          refusal.field(),
                          Strings.CS.removeStart(refusal.text(), refusal.field() + ": "))))
          .withStatus(
              switch (refusal.kind()) {
                case MALFORMED -> 400;
                case UNKNOWN_REFERRAL -> 404;
                case ID_IN_USE, WRONG_PATIENT, CONFLICT -> 409;
                case TOO_LARGE -> 413;
                case UNAVAILABLE -> 503;
                default -> 422;
              });
    }
  }

  /**
   * Without a key, the same body is a resend only until the referral moves. After that it may take
   * back a change, and has no effect if it says nothing new.
   */
  private static String stepsSoFar(Supplier<Interpreter> interpreter) {
    try {
      return String.valueOf(
          interpreter.get().referral().map(referral -> referral.lastStep().number()).orElse(0));
    } catch (RuntimeException reportedLater) {
      return "";
    }
  }
}
