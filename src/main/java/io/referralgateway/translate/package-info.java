/**
 * Shows what a recipient would get for a message, with the gateway's own readers, writers and
 * validator and with no server.
 */
@NullMarked
package io.referralgateway.translate;

import org.jspecify.annotations.NullMarked;
