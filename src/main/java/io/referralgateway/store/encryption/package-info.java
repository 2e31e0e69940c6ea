/** Brings stored values to the key that is in use. */
@NullMarked
package io.referralgateway.store.encryption;

import org.jspecify.annotations.NullMarked;
