/**
 * What the console and the inbox share: the sign-in and error pages, search forms, downloads and
 * the summary of a referral.
 */
@NullMarked
package io.referralgateway.web;

import org.jspecify.annotations.NullMarked;
