package io.referralgateway.channel.hl7v2;

import com.google.common.base.Splitter;
import io.referralgateway.partner.Caller;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import io.referralgateway.store.message.IncomingMessage;
import io.referralgateway.text.BoundedInput;
import io.referralgateway.text.Bytes;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * HL7 v2 as a transport hands it over.
 *
 * @param partner the sender, where the transport itself knows it; else MSH-4 has to say
 * @param caller the other end, where it came over MLLP
 * @param referralId the referral whose REF this answers on the same connection
 * @param fileName empty unless it came as a file
 * @param fault why the transport or the batch could not give it whole
 * @param order null unless the body is one of several orders that came in one message
 */
public record V2Input(
    Bytes body,
    @Nullable Partner partner,
    @Nullable Caller caller,
    @Nullable String referralId,
    String fileName,
    @Nullable Refusal fault,
    @Nullable Order order) {
  /**
   * One of a message's orders. The whole message gets only one answer as a delivery of its own.
   *
   * @param name which one it is, in words
   * @param answersIfTaken the message's positive answer is this order's to give
   * @param answersIfRefused a refusal of this order is one of the message
   */
  record Order(
      String name, List<String> remarks, boolean answersIfTaken, boolean answersIfRefused) {}

  /** The origin of a message whose transport named its sender. */
  public static final String NAMED = "named";

  private static final String CALLED = "mllp ";

  public V2Input(
      Bytes body, @Nullable Partner partner, @Nullable String referralId, @Nullable Refusal fault) {
    this(body, partner, null, referralId, "", fault, null);
  }

  public static V2Input of(BoundedInput input, @Nullable Partner partner) {
    return new V2Input(input.body(), partner, null, input.fault());
  }

  /** A message that was kept with this {@link #origin}. */
  public static V2Input stored(Bytes body, String origin, @Nullable Partner partner) {
    List<String> parts = Splitter.on(' ').limit(3).splitToList(origin);
    return new V2Input(
        body,
        partner,
        origin.startsWith(CALLED) ? new Caller(parts.get(1), parts.get(2)) : null,
        null,
        "",
        null,
        null);
  }

  String origin() {
    return fault != null
        ? IncomingMessage.INCOMPLETE
        : partner != null
            ? NAMED
            : caller != null ? CALLED + caller.address() + " " + caller.subject() : "";
  }

  V2Input from(Caller sender) {
    return new V2Input(body, partner, sender, referralId, fileName, fault, order);
  }

  V2Input inFile(String name) {
    return new V2Input(body, partner, caller, referralId, name, fault, order);
  }

  V2Input with(Bytes part, @Nullable Refusal why) {
    return new V2Input(part, partner, caller, null, fileName, why, null);
  }

  V2Input ofOrder(Bytes part, Order one) {
    return new V2Input(part, partner, caller, null, fileName, null, one);
  }
}
