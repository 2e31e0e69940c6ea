/** The database, which is the truth about every message, referral and delivery. All SQL is here. */
@NullMarked
package io.referralgateway.store;

import org.jspecify.annotations.NullMarked;
