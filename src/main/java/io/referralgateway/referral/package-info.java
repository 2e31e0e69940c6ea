/**
 * A referral, the events that move it and its life cycle. It knows no format, protocol or database.
 */
@NullMarked
package io.referralgateway.referral;

import org.jspecify.annotations.NullMarked;
