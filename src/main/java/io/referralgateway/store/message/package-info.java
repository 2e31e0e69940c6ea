/** The messages that came in, with the answers that they got. */
@NullMarked
package io.referralgateway.store.message;

import org.jspecify.annotations.NullMarked;
