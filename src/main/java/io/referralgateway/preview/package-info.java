/**
 * Shows what a recipient would get for a message, with the gateway's own readers, writers and
 * validator.
 */
@NullMarked
package io.referralgateway.preview;

import org.jspecify.annotations.NullMarked;
