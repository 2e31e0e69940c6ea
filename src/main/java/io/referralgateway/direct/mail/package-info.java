/**
 * Mail as Direct uses it, with its delivery notifications. Its security is in the smime package.
 */
@NullMarked
package io.referralgateway.direct.mail;

import org.jspecify.annotations.NullMarked;
