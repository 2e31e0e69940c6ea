package io.referralgateway.flow.delivery;

import java.time.Duration;
import java.util.Set;
import org.apache.commons.lang3.StringUtils;

/** Why a try failed, and what follows. The message is safe to log; the detail is not. */
public final class DeliveryFailure extends RuntimeException {
  public enum Consequence {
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
  private final int status;
  private final Duration pause;

  public DeliveryFailure(Consequence consequence, String summary) {
    this(consequence, summary, "");
  }

  /** {@code detail} is for whatever a partner or a validator said, which may quote patient data. */
  public DeliveryFailure(Consequence consequence, String summary, String detail) {
    this(consequence, summary, detail, 0, Duration.ZERO);
  }

  private DeliveryFailure(
      Consequence consequence, String summary, String detail, int status, Duration pause) {
    super(summary, null, false, false);
    this.status = status;
    this.pause = pause;
    this.consequence = consequence;
    this.detail = detail;
  }

  /** An HTTP answer that is no success. */
  public static DeliveryFailure answered(int status, String detail, Duration pause) {
    Consequence consequence =
        status >= 500
            ? Consequence.RETRY_UNKNOWN
            : isTransient(status) ? Consequence.RETRY : Consequence.HOLD;
    return new DeliveryFailure(
        consequence,
        status == 407
            ? "the proxy answered HTTP 407; check gateway.proxy.username and password"
            : "the partner answered HTTP " + status,
        detail,
        status,
        pause);
  }

  public static DeliveryFailure noAnswer(String address) {
    return new DeliveryFailure(
        Consequence.RETRY_UNKNOWN,
        "no answer came within gateway.delivery.timeout from " + address);
  }

  /**
   * Whether the same request may succeed later. 0 is no answer; 409 and 412 are clashes with
   * another writer.
   */
  public static boolean isTransient(int status) {
    return status == 0 || status >= 500 || Set.of(407, 408, 409, 412, 425, 429).contains(status);
  }

  boolean isUnauthorized() {
    return status == 401;
  }

  /**
   * Whether the server may have refused an id that the gateway chose. FHIR asks for 405 then, but
   * Medplum and Google's store answer 404 or 400.
   */
  public boolean mayRefuseAnId() {
    return Set.of(400, 403, 404, 405, 422).contains(status);
  }

  Consequence consequence() {
    return consequence;
  }

  /** How long the partner asked to be left alone. */
  Duration pause() {
    return pause;
  }

  /** The same, with the address that gave an HTTP answer, and for a refused token with the cure. */
  public DeliveryFailure at(String address) {
    return status == 0
        ? this
        : new DeliveryFailure(
            consequence,
            getMessage()
                + " at "
                + address
                + (status == 401
                    ? ", so it does not take the token; check fhir.send-token or fhir.oauth"
                    : ""),
            detail,
            status,
            pause);
  }

  public String forOperator() {
    return getMessage()
        + (detail.isEmpty() ? "" : ": " + StringUtils.abbreviate(detail, LONGEST_DETAIL));
  }
}
