/**
 * The three ways to say that something went wrong: a refusal, a remark, and a stack trace that is
 * safe to log.
 */
@NullMarked
package io.referralgateway.referral.diagnostics;

import org.jspecify.annotations.NullMarked;
