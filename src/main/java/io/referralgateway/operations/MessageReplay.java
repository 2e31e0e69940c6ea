package io.referralgateway.operations;

import static java.util.Objects.requireNonNull;

import io.referralgateway.channel.direct.CheckedMail;
import io.referralgateway.channel.direct.MailInput;
import io.referralgateway.channel.direct.MailReceiver;
import io.referralgateway.channel.direct.MailSecurityCheck;
import io.referralgateway.channel.fhir.FhirInput;
import io.referralgateway.channel.fhir.FhirReceiver;
import io.referralgateway.channel.fhir.ReferrerTaskHosting;
import io.referralgateway.channel.hl7v2.V2Input;
import io.referralgateway.channel.hl7v2.V2Receiver;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Intake;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Format;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.message.RefusalStore;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/**
 * Puts a stored message through the intake again, under the mappings and settings of now. Every
 * check on its sender is made again.
 */
@Component
public final class MessageReplay {
  private final Setup setup;
  private final MessageStore messages;
  private final MessageSearch search;
  private final RefusalStore refusals;
  private final V2Receiver v2;
  private final FhirReceiver fhir;
  private final MailSecurityCheck security;
  private final MailReceiver mail;
  private final ReferrerTaskHosting tasks;
  private final Intake intake;

  MessageReplay(
      Setup setup,
      MessageStore messages,
      MessageSearch search,
      RefusalStore refusals,
      V2Receiver v2,
      FhirReceiver fhir,
      MailSecurityCheck security,
      MailReceiver mail,
      ReferrerTaskHosting tasks,
      Intake intake) {
    this.setup = setup;
    this.messages = messages;
    this.search = search;
    this.refusals = refusals;
    this.v2 = v2;
    this.fhir = fhir;
    this.security = security;
    this.mail = mail;
    this.tasks = tasks;
    this.intake = intake;
  }

  /**
   * A message that was refused, as if it came now, and for the referral that a person may have
   * chosen.
   */
  public CommitResult refused(MessageSearch.Row message, @Nullable Referral chosen) {
    return commit(message, read(message, chosen));
  }

  /**
   * The message behind a referral's present request. What it now gives is a change of that
   * referral, whatever id it now yields.
   */
  public CommitResult request(Referral referral) {
    int since = referral.revisingStep().number();
    MessageSearch.Row message =
        search.ofReferral(referral.id()).stream()
            .filter(row -> row.partner().equals(referral.referrer()) && row.step() >= since)
            .findFirst()
            .orElseThrow(
                () ->
                    new Refusal(
                        Refusal.Kind.UNKNOWN_REFERRAL,
                        "the message of this referral is not there"));
    Submission again = read(message, null);
    // If the message is refused now, only the operator is told. The sender had its answer when the
    // message first came.
    ReferralEvent event =
        again.event() instanceof ReferralEvent.Requested requested
            ? new ReferralEvent.Requested(referral.placerId(), false, requested.request())
            : again.event();
    return commit(message, new RepeatedSubmission(again, event));
  }

  private CommitResult commit(MessageSearch.Row message, Submission submission) {
    CommitResult committed;
    try {
      committed = intake.commitAgain(submission, refusals.firstReceived(message.id()));
    } catch (NotStoredException failure) {
      throw new Refusal(
          Refusal.Kind.UNAVAILABLE,
          "the database cannot be written just now, so nothing has changed");
    }
    if (message.format() == Format.FHIR) {
      tasks.host(committed);
    }
    return committed;
  }

  private Submission read(MessageSearch.Row message, @Nullable Referral chosen) {
    Bytes body = messages.body(message.id()).orElseThrow();
    Partner partner = setup.directory().byId(message.partner()).orElse(null);
    if (message.origin().equals(IncomingMessage.INCOMPLETE) || message.format() == Format.INBOX) {
      throw new Refusal(
          Refusal.Kind.CONFLICT,
          "the gateway does not have all of this message; its sender has to send it again");
    }
    if (message.format() == Format.DIRECT) {
      return mail.readFor(
          requireNoReport(security.check(MailInput.stored(body, message.origin()))), chosen);
    }
    if (partner == null
        && (message.format() == Format.FHIR || message.origin().equals(V2Input.NAMED))) {
      throw new Refusal(Refusal.Kind.UNKNOWN_SENDER, "its sender is no longer configured");
    }
    return message.format() == Format.HL7V2
        ? v2.readFor(V2Input.stored(body, message.origin(), partner), chosen)
        : fhir.readAgain(
            FhirInput.of(requireNonNull(partner), body, setup.settings().limits().structure()),
            chosen);
  }

  private static CheckedMail requireNoReport(CheckedMail checked) {
    if (checked.headers().isReport()) {
      throw new Refusal(
          Refusal.Kind.CONFLICT, "this is an MDN or a DSN, and what it said may no longer hold");
    }
    return checked;
  }

  /**
   * A message that was taken before and is being processed again. It is not treated as a resend,
   * and its sender gets no answer.
   */
  private record RepeatedSubmission(
      Submission original, ReferralEvent event, IncomingMessage incoming) implements Submission {
    RepeatedSubmission(Submission original, ReferralEvent event) {
      this(original, event, original.incoming().unique());
    }

    @Override
    public List<String> remarks() {
      return Stream.concat(
              Stream.of("an operator had this message read again"), original.remarks().stream())
          .toList();
    }

    @Override
    public Answer taken(Referral referral) {
      return new Answer(0, Bytes.of(""));
    }

    @Override
    public Refusal withField(Refusal refusal) {
      return original.withField(refusal);
    }

    @Override
    public Answer refused(Refusal refusal) {
      return new Answer(0, Bytes.of(""));
    }
  }
}
