package io.referralgateway.flow.intake;

import io.referralgateway.referral.Request;
import java.util.Optional;

/**
 * Lets a protocol say which part of a request tells it from another that came under the same id.
 */
public interface RequestFingerprint {
  /** Empty where the whole content counts. */
  Optional<String> of(Request request);
}
