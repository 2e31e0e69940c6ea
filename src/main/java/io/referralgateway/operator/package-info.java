/** What an operator can see and do about messages, referrals and deliveries that are stuck. */
@NullMarked
package io.referralgateway.operator;

import org.jspecify.annotations.NullMarked;
