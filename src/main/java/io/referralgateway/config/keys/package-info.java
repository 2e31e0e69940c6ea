/** The keys and certificates that the configuration names. */
@NullMarked
package io.referralgateway.config.keys;

import org.jspecify.annotations.NullMarked;
