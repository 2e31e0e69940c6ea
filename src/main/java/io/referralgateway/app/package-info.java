/** Starts the gateway and wires its parts together. */
@NullMarked
package io.referralgateway.app;

import org.jspecify.annotations.NullMarked;
