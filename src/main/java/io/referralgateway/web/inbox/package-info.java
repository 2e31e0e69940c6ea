/** The pages on which an organisation without software reads and answers its referrals. */
@NullMarked
package io.referralgateway.web.inbox;

import org.jspecify.annotations.NullMarked;
