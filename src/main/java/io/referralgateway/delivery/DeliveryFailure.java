package io.referralgateway.delivery;

import java.time.Duration;
import org.apache.commons.lang3.StringUtils;

/** Why a try failed, and what follows. The message is safe to log; the detail is not. */
final class DeliveryFailure extends RuntimeException {
  enum Consequence {
    /** It did not arrive, or the partner asked for it again. */
    RETRY,
    /** It may have arrived. */
    RETRY_UNKNOWN,
    /** Trying again cannot help. */
    HOLD
  }

  private static final int LONGEST_DETAIL = 2000;

  private final Consequence consequence;
  private final String detail;
  private final Duration pause;

  DeliveryFailure(Consequence consequence, String summary) {
    this(consequence, summary, "");
  }

  /** {@code detail} is for whatever a partner or a validator said, which may quote patient data. */
  DeliveryFailure(Consequence consequence, String summary, String detail) {
    this(consequence, summary, detail, Duration.ZERO);
  }

  DeliveryFailure(Consequence consequence, String summary, String detail, Duration pause) {
    super(summary, null, false, false);
    this.pause = pause;
    this.consequence = consequence;
    this.detail = detail;
  }

  Consequence consequence() {
    return consequence;
  }

  /** How long the partner asked to be left alone. */
  Duration pause() {
    return pause;
  }

  String forOperator() {
    return getMessage()
        + (detail.isEmpty() ? "" : ": " + StringUtils.abbreviate(detail, LONGEST_DETAIL));
  }
}
