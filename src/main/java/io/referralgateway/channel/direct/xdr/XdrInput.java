package io.referralgateway.channel.direct.xdr;

import io.referralgateway.format.direct.xdr.SoapEntity;
import io.referralgateway.partner.Partner;
import io.referralgateway.referral.diagnostics.Refusal;
import org.jspecify.annotations.Nullable;

/**
 * An XDR request as it came.
 *
 * @param caller the partner that has authenticated, which may be a relay
 * @param fault why only its beginning could be read
 */
public record XdrInput(SoapEntity entity, Partner caller, @Nullable Refusal fault) {}
