/**
 * The database, which is the truth about every message, referral and delivery. All SQL is in the
 * packages below this one.
 */
@NullMarked
package io.referralgateway.store;

import org.jspecify.annotations.NullMarked;
