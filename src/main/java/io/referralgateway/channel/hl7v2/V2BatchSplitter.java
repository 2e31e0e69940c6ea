package io.referralgateway.channel.hl7v2;

import io.referralgateway.channel.hl7v2.mllp.MllpFrame;
import io.referralgateway.config.Settings;
import io.referralgateway.config.Setup;
import io.referralgateway.flow.intake.CommitResult;
import io.referralgateway.format.hl7v2.V2Batch;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.text.Bytes;
import java.util.List;
import java.util.Objects;
import org.apache.camel.Body;
import org.apache.camel.Exchange;
import org.apache.camel.Variable;
import org.springframework.stereotype.Component;

/** Takes a transport's input apart into messages, and puts their answers together again. */
@Component("v2Batches")
public final class V2BatchSplitter {
  private final Settings settings;

  V2BatchSplitter(Setup setup) {
    this.settings = setup.settings();
  }

  public V2Input ofFrame(MllpFrame frame) {
    return (frame.isTooLarge()
            ? V2Input.tooLarge(frame.content(), null, settings.maxMessageBytes())
            : V2Input.of(frame.content(), null, settings.maxMessageBytes()))
        .from(frame.caller());
  }

  /** A batch that cannot be trusted to be whole is one message, which is refused. */
  public List<V2Input> split(V2Input input, Exchange exchange) {
    V2Batch batch = new V2Batch(List.of(), false);
    try {
      if (input.fault() == null) {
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

  /** {@code results} is the list of receipts. */
  public V2BatchResult join(@Variable("batch") V2Batch batch, @Body List<?> results) {
    List<CommitResult> receipts = results.stream().map(CommitResult.class::cast).toList();
    List<Refusal> refusals =
        receipts.stream().map(CommitResult::refusal).filter(Objects::nonNull).toList();
    return new V2BatchResult(
        new Bytes(
            batch.join(receipts.stream().map(committed -> committed.answer().body().array()).toList())),
        refusals,
        receipts.stream().anyMatch(committed -> !committed.stored()));
  }
}
