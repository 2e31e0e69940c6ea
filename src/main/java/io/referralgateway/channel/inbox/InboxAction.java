package io.referralgateway.channel.inbox;

import io.referralgateway.partner.Partner;
import io.referralgateway.referral.Referral;
import io.referralgateway.referral.State;
import io.referralgateway.referral.Visit;
import io.referralgateway.text.Bytes;
import org.jspecify.annotations.Nullable;

/**
 * What a partner's staff have done in the inbox.
 *
 * @param formId the same when one form is sent twice
 * @param text the reason of a decline, and otherwise a note; it may be empty
 * @param report a PDF, or null
 */
public record InboxAction(
    String actor,
    Partner partner,
    Referral referral,
    String formId,
    State state,
    String text,
    Visit visit,
    @Nullable Bytes report) {}
