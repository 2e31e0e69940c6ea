package io.referralgateway.format.hl7v2.read.segment;

import io.referralgateway.format.hl7v2.Er7Codec;
import io.referralgateway.format.hl7v2.Field;
import io.referralgateway.format.hl7v2.V2Message;
import io.referralgateway.referral.Digest;
import io.referralgateway.referral.PlacerId;
import io.referralgateway.referral.diagnostics.Remarks;
import io.referralgateway.text.Texts;
import java.util.List;

/**
 * The referrer's id for a referral, as an EI.
 *
 * @param borrowed it is the id of something else, so another referral may come with the same one
 */
public record ReferralNumber(Field id, boolean borrowed) {

  public static ReferralNumber of(V2Message message, Remarks remarks) {
    Field stated = message.referralNumber();
    String place = message.referralNumberPlace();
    if (!stated.get(1).isEmpty()) {
      return new ReferralNumber(stated, false);
    }
    for (String name : List.of("ORC", "OBR")) {
      Field order = message.first(name).field(2);
      if (!order.get(1).isEmpty()) {
        remarks.add(
            place, "empty, so the placer order number in " + name + "-2 is the referral's id");
        return new ReferralNumber(order, name.equals("OBR") && !message.type().isOrder());
      }
    }
    boolean numbered = !message.controlId().isEmpty();
    remarks.add(
        place,
        "empty, so the referral's id is "
            + (numbered ? "MSH-10" : "a fingerprint of the message")
            + "; a change or a cancellation must give that id in "
            + place);
    return new ReferralNumber(
        Field.of(
            numbered
                ? message.controlId()
                : PlacerId.fromDigest(Digest.of(Er7Codec.encode(message))).value()),
        true);
  }

  public PlacerId placerId() {
    return new PlacerId(id.get(1), Texts.first(id.get(2), id.get(3)));
  }

  /** The id as a recipient repeats it, with the more exact of its two issuers. */
  public static PlacerId repeated(Field id) {
    return new PlacerId(id.get(1), Texts.first(id.get(3), id.get(2)));
  }
}
