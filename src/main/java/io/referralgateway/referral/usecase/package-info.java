/** What a programme wants to know of a patient, and where a referral has it. */
@NullMarked
package io.referralgateway.referral.usecase;

import org.jspecify.annotations.NullMarked;
