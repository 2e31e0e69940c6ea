/**
 * The protocols. Each has a package below this one with its way in and its way out, and a file in
 * routes/.
 */
@NullMarked
package io.referralgateway.channel;

import org.jspecify.annotations.NullMarked;
