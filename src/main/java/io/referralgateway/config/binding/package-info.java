/** Binds the file to the settings, and names a key and its line. */
@NullMarked
package io.referralgateway.config.binding;

import org.jspecify.annotations.NullMarked;
