/** Counts referrals by month, partner and service, and says what came of them. */
@NullMarked
package io.referralgateway.operations.report;

import org.jspecify.annotations.NullMarked;
