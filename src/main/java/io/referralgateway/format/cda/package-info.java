/** C-CDA documents. */
@NullMarked
package io.referralgateway.format.cda;

import org.jspecify.annotations.NullMarked;
