/** Reads and checks the configuration, in the same way for every command. */
@NullMarked
package io.referralgateway.config;

import org.jspecify.annotations.NullMarked;
