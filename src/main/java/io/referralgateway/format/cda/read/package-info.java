/** Reads a C-CDA, or any other CDA summary, as a referral's content. */
@NullMarked
package io.referralgateway.format.cda.read;

import org.jspecify.annotations.NullMarked;
