/**
 * What an operator sees and does: held items, replay, partners' health, alerts, metrics and
 * retention.
 */
@NullMarked
package io.referralgateway.operations;

import org.jspecify.annotations.NullMarked;
