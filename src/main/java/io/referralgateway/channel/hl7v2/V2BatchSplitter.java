package io.referralgateway.channel.hl7v2;

import io.referralgateway.channel.hl7v2.mllp.MllpFrame;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import io.referralgateway.text.MediaTypes;
import java.util.List;
import java.util.Objects;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Takes a transport's input apart into messages, and puts their answers together again. */
@Component("v2BatchSplitter")
public final class V2BatchSplitter {
  private final Settings settings;

  V2BatchSplitter(Setup setup) {
    this.settings = setup.settings();
  }

  public V2Input ofFrame(MllpFrame frame) {
    int limit = settings.maxMessageBytes();
    BoundedInput input =
        frame.isTooLarge()
            ? BoundedInput.tooLarge(frame.content(), limit)
            : BoundedInput.of(frame.content(), limit);
    return V2Input.of(input, null).from(frame.caller());
  }

  /** A batch that cannot be trusted to be whole is one message, which is refused. */
  public List<V2Input> split(V2Input input, Exchange exchange) {
    V2Batch batch = new V2Batch(List.of(), false);
    try {
      if (input.fault() == null && MediaTypes.ofScan(input.body().array()).isEmpty()) {
        batch = V2Batch.of(input.body().array(), settings.limits().batchLength());
        return batch.messages().stream()
            .map(message -> input.with(new Bytes(message), null))
            .toList();
      }
      return List.of(input);
    } catch (Refusal fault) {
      return List.of(input.with(input.body(), fault));
    } finally {
      exchange.setVariable("batch", batch);
    }
  }

  /** {@code results} holds the {@link CommitResult} of each message. */
  public V2BatchResult join(@Variable("batch") V2Batch batch, @Body List<?> results) {
    List<CommitResult> commits = results.stream().map(CommitResult.class::cast).toList();
    List<Refusal> refusals =
        commits.stream().map(CommitResult::refusal).filter(Objects::nonNull).toList();
    return new V2BatchResult(
        new Bytes(
            batch.join(
                commits.stream().map(committed -> committed.answer().body().array()).toList())),
        refusals,
        commits.stream().anyMatch(committed -> !committed.stored()));
  }
}
