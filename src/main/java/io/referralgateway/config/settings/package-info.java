/** The keys of the configuration, as records. */
@NullMarked
package io.referralgateway.config.settings;

import org.jspecify.annotations.NullMarked;
