/** What consent and the rules of privacy say of a referral. */
@NullMarked
package io.referralgateway.referral.privacy;

import org.jspecify.annotations.NullMarked;
