/**
 * The organisations that the gateway knows, and the choice of a referral's recipient among them.
 */
@NullMarked
package io.referralgateway.partner;

import org.jspecify.annotations.NullMarked;
