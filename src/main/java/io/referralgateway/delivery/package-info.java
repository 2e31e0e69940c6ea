/**
 * The second half of the path: write in the other party's format, validate, send, record the
 * result.
 */
@NullMarked
package io.referralgateway.delivery;

import org.jspecify.annotations.NullMarked;
