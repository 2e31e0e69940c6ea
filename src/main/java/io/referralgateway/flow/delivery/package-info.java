/**
 * The second half of the path: claim a delivery, decide what may be disclosed, hand it to a
 * channel, and record the result.
 */
@NullMarked
package io.referralgateway.flow.delivery;

import org.jspecify.annotations.NullMarked;
