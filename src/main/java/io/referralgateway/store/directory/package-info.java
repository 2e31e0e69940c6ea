/** The directory's listings, who is admitted, and what its users have reported. */
@NullMarked
package io.referralgateway.store.directory;

import org.jspecify.annotations.NullMarked;
