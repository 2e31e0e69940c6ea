package io.referralgateway.intake;

import io.referralgateway.hl7v2.mllp.MllpFrame;
import io.referralgateway.partner.Partner;

/** An RRI that a recipient gave as the answer to a referral's REF, on the same connection. */
public record V2Reply(Partner partner, String referralId, MllpFrame frame) {}
