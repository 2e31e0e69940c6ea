/** Signing in, one's own account, and the people whom an administrator or a lead manages. */
@NullMarked
package io.referralgateway.web.account;

import org.jspecify.annotations.NullMarked;
