package io.referralgateway.channel.inbox;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Origin;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.ReferralEvent;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * What a partner's staff have done in the inbox.
 *
 * @param auditAction for the audit trail; empty where the referral's new state tells it
 * @param entered what they typed and chose, which is kept as the message. It has the form's key, so
 *     it is the same only when one form is sent twice.
 * @param check runs in the transaction, and refuses a form whose referral has moved on
 * @param source what the request is made from, if anything
 * @param then runs in the transaction once the referral is stored, and may still refuse
 */
public record InboxAction(
    String actor,
    Partner partner,
    String auditAction,
    Map<String, String> entered,
    ReferralEvent event,
    Runnable check,
    @Nullable Source source,
    Consumer<Referral> then) {
  /**
   * The entry of {@code entered} that has the id of the message which a new referral is typed from.
   */
  public static final String TYPED_FROM = "typedFrom";

  /** The entry that has the id of the referral which the form is about. */
  public static final String REFERRAL = "referral";

  /** The answer to a form that has added nothing to its referral. */
  public static final String UNCHANGED = "unchanged";

  /** Another referral, as it stood after that step. */
  public record Source(Origin origin, int step) {}
}
