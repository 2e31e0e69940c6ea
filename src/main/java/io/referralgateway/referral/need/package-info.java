/** A person's needs: which of them a request or a screening has, and what has come of each. */
@NullMarked
package io.referralgateway.referral.need;

import org.jspecify.annotations.NullMarked;
