/**
 * Turns bytes into referral events and referrals into bytes. Nothing here uses Camel, Spring or
 * SQL.
 */
@NullMarked
package io.referralgateway.format;

import org.jspecify.annotations.NullMarked;
