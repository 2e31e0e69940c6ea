package io.referralgateway.operations;

import io.referralgateway.channel.StoredMessageReader;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.Intake;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.flow.intake.Submission;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.store.message.MessageSearch;
import io.referralgateway.store.message.MessageStore;
import io.referralgateway.store.message.RefusalStore;
import io.referralgateway.store.message.StoredMessage;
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
  private final MessageStore messages;
  private final MessageSearch search;
  private final RefusalStore refusals;
  private final List<StoredMessageReader> readers;
  private final Intake intake;

  MessageReplay(
      MessageStore messages,
      MessageSearch search,
      RefusalStore refusals,
      List<StoredMessageReader> readers,
      Intake intake) {
    this.messages = messages;
    this.search = search;
    this.refusals = refusals;
    this.readers = readers;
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
            ? requested.about(referral)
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
    readers.forEach(reader -> reader.committed(message.format(), committed));
    return committed;
  }

  private Submission read(MessageSearch.Row message, @Nullable Referral chosen) {
    StoredMessage stored =
        new StoredMessage(
            message.partner(),
            message.format(),
            message.origin(),
            messages.body(message.id()).orElseThrow());
    return readers.stream()
        .filter(unused -> !message.origin().equals(IncomingMessage.INCOMPLETE))
        .flatMap(reader -> reader.readStored(stored, chosen).stream())
        .findFirst()
        .orElseThrow(
            () ->
                new Refusal(
                    Refusal.Kind.CONFLICT,
                    "the gateway does not have all of this message; its sender has to send it"
                        + " again"));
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
