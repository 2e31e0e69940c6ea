/**
 * What the console and the inbox share: the sign-in and error pages, filters, downloads and a
 * referral in words.
 */
@NullMarked
package io.referralgateway.web;

import org.jspecify.annotations.NullMarked;
