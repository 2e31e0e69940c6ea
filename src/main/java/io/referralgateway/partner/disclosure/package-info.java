/** What a recipient may have of a request. Whatever is not allowed by name stays behind. */
@NullMarked
package io.referralgateway.partner.disclosure;

import org.jspecify.annotations.NullMarked;
