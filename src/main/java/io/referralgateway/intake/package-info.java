/** The first half of the path: identify the partner, read, decide, commit, answer. */
@NullMarked
package io.referralgateway.intake;

import org.jspecify.annotations.NullMarked;
