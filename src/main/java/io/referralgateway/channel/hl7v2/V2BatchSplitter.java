package io.referralgateway.channel.hl7v2;

import static java.util.Objects.requireNonNull;
import static java.util.Objects.requireNonNullElseGet;

import io.referralgateway.channel.hl7v2.mllp.MllpFrame;
import io.referralgateway.config.Setup;
import io.referralgateway.config.settings.Settings;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.flow.intake.NotStoredException;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.Answer;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.List;
import java.util.Queue;
import java.util.stream.Stream;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.ExchangeProperty;
import org.apache.camel.Variable;
import org.jspecify.annotations.Nullable;
import org.springframework.stereotype.Component;

/** Takes a transport's input apart into messages, and puts their answers together again. */
@Component("v2BatchSplitter")
public final class V2BatchSplitter {
  /** An input's messages, and what has come of those that are done. */
  public static final class Progress {
    private final V2Batch batch;
    private final Queue<V2Input> waiting;
    private final List<Answer> answers = new ArrayList<>();
    private final List<Refusal> refusals = new ArrayList<>();

    /** The first of those that wait, once it is sorted. */
    private @Nullable SortedMessage current;

    private Progress(V2Batch batch, List<V2Input> messages) {
      this.batch = batch;
      this.waiting = new ArrayDeque<>(messages);
    }

    private Bytes answersWith(Stream<Answer> more) {
      return new Bytes(
          batch.join(
              Stream.concat(answers.stream(), more).map(answer -> answer.body().array()).toList()));
    }
  }

  private final Settings settings;
  private final V2Receiver receiver;
  private final FeedSorter sorter;

  V2BatchSplitter(Setup setup, V2Receiver receiver, FeedSorter sorter) {
    this.sorter = sorter;
    this.receiver = receiver;
    this.settings = setup.settings();
  }

  public V2Input ofFrame(MllpFrame frame) {
    return V2Input.of(frame.input(), null).from(frame.caller());
  }

  /** A batch that cannot be trusted to be whole is one message, which is refused. */
  public Progress split(V2Input input) {
    V2Batch none = new V2Batch(List.of(), false);
    if (input.fault() != null || MediaTypes.ofScan(input.body().array()).isPresent()) {
      return new Progress(none, List.of(input));
    }
    try {
      V2Batch batch = V2Batch.of(input.body().array(), settings.limits().batchLength());
      return new Progress(
          batch,
          batch.messages().stream().map(message -> input.with(new Bytes(message), null)).toList());
    } catch (Refusal fault) {
      return new Progress(none, List.of(input.with(input.body(), fault)));
    }
  }

  /**
   * Whether anything is left to commit. A message is sorted only when those before it are on disk.
   */
  public boolean hasNext(@Variable("batch") Progress progress) {
    while (!progress.waiting.isEmpty()) {
      SortedMessage current =
          requireNonNullElseGet(progress.current, () -> sorter.sort(progress.waiting.element()));
      progress.current = current;
      if (current.hasNext()) {
        return true;
      }
      progress.answers.add(current.answer());
      progress.refusals.addAll(current.refusals());
      progress.waiting.remove();
      progress.current = null;
    }
    return false;
  }

  public V2Input next(@Variable("batch") Progress progress) {
    return requireNonNull(progress.current).next();
  }

  public void add(@Variable("batch") Progress progress, @Body CommitResult committed) {
    requireNonNull(progress.current).add(committed);
  }

  public V2BatchResult join(@Variable("batch") Progress progress) {
    return new V2BatchResult(progress.answersWith(Stream.of()), List.copyOf(progress.refusals));
  }

  /**
   * The messages behind one that is not stored would overtake it, so they have to come again too.
   */
  public void failTheRest(
      @Variable("batch") Progress progress,
      @ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable failure) {
    Stream<Answer> rest =
        progress.waiting.stream()
            .map(message -> receiver.read(message).refused(NotStoredException.refusal()));
    throw new NotStoredException(new Answer(503, progress.answersWith(rest)), failure);
  }

  /** The negative answers, for a transport that owes one. */
  public byte[] answerTo(@ExchangeProperty(Exchange.EXCEPTION_CAUGHT) Throwable notStored) {
    return NotStoredException.in(notStored).orElseThrow().answer().body().array();
  }
}
