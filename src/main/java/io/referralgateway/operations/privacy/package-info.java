/** What a privacy officer does with one patient's record. */
@NullMarked
package io.referralgateway.operations.privacy;

import org.jspecify.annotations.NullMarked;
