/**
 * What watches the gateway by the clock: each partner's standing, alerts, metrics, health and
 * retention.
 */
@NullMarked
package io.referralgateway.monitor;

import org.jspecify.annotations.NullMarked;
