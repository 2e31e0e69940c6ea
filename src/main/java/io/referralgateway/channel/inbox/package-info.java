/**
 * Connects the web inbox to the flow, so that a staff member's action is a report like any other.
 */
@NullMarked
package io.referralgateway.channel.inbox;

import org.jspecify.annotations.NullMarked;
