package io.referralgateway.flow.delivery;

import io.referralgateway.referral.Referral;
import io.referralgateway.store.delivery.Delivery;
import io.referralgateway.text.LargeMessageSemaphore;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** A delivery that this node has taken for one try. */
public final class Claim {
  final Lane.Place place;

  /** The delivery as it stood before the claim, and after it. */
  final Delivery before;

  final Delivery delivery;
  final long bytesToLoad;

  /** Its turns for the heap. */
  final List<LargeMessageSemaphore.Turn> turns = new ArrayList<>();

  /** The whole referral as the gate last saw it. No channel may have this. */
  @Nullable Referral judged;

  Claim(Lane.Place place, Delivery before, Delivery delivery, long bytesToLoad) {
    this.place = place;
    this.before = before;
    this.delivery = delivery;
    this.bytesToLoad = bytesToLoad;
  }
}
