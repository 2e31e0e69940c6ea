/** Applies withdrawals of consent. */
@NullMarked
package io.referralgateway.flow.privacy;

import org.jspecify.annotations.NullMarked;
