/** Direct secure messaging: the mail, its security, and what it carries. */
@NullMarked
package io.referralgateway.format.direct;

import org.jspecify.annotations.NullMarked;
