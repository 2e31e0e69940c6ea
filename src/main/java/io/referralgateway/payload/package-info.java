/**
 * What a Direct message carries. The formats know nothing of each other, so they are put together
 * here.
 */
@NullMarked
package io.referralgateway.payload;

import org.jspecify.annotations.NullMarked;
