/** Finds the faults in settings that are well formed. */
@NullMarked
package io.referralgateway.config.check;

import org.jspecify.annotations.NullMarked;
