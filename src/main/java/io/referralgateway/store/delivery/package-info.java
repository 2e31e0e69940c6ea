/** Deliveries, their order, their tries and their MDNs. */
@NullMarked
package io.referralgateway.store.delivery;

import org.jspecify.annotations.NullMarked;
