/** Direct mail in and out, through a HISP or as an endpoint, with its MDNs. */
@NullMarked
package io.referralgateway.channel.direct;

import org.jspecify.annotations.NullMarked;
