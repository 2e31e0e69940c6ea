/**
 * A referral, the events that move it and its life cycle. Knows no format, transport or database.
 */
@NullMarked
package io.referralgateway.referral;

import org.jspecify.annotations.NullMarked;
