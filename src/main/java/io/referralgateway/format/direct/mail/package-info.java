/** Mail as Direct uses it, with its delivery notifications. */
@NullMarked
package io.referralgateway.format.direct.mail;

import org.jspecify.annotations.NullMarked;
