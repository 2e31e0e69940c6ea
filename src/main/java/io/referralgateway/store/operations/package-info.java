/** Held items, failing polls, mailed alerts, statistics and the deletion of old data. */
@NullMarked
package io.referralgateway.store.operations;

import org.jspecify.annotations.NullMarked;
