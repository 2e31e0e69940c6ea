/**
 * The first half of the path: find the referral, apply the event, and commit before the sender is
 * answered.
 */
@NullMarked
package io.referralgateway.flow.intake;

import org.jspecify.annotations.NullMarked;
