/** Referrals with their revisions and history, and the search for them. */
@NullMarked
package io.referralgateway.store.referral;

import org.jspecify.annotations.NullMarked;
